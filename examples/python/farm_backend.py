"""A farm's backend: checks and times a job, then saves it as G-code for one printer.

    farm_backend.py SERVER MACHINE DOCUMENT OUTPUT

It needs the stubs that docs/api.md shows how to generate.
"""

import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

import grpc

from glidepath.v1 import job_pb2, planner_service_pb2 as api, planner_service_pb2_grpc as stubs

PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED)


def upload(request: type, job: job_pb2.Job, path: Path) -> Iterator[object]:
    yield request(job=job)
    with path.open("rb") as document:
        while block := document.read(1 << 20):
            yield request(document=block)


def commands(planner: stubs.PlannerServiceStub, job: job_pb2.Job, path: Path) -> Iterator[bytes]:
    """If the replica is lost, any other goes on after the last chunk that came."""
    failures = 0
    while True:
        try:
            for reply in planner.Plan(upload(api.PlanRequest, job, path)):
                if reply.HasField("chunk"):
                    if zlib.crc32(reply.chunk.data) != reply.chunk.crc32:
                        raise ValueError(f"chunk {reply.chunk.number} is damaged")
                    job.resume_token, failures = reply.chunk.resume_token, 0
                    yield reply.chunk.data
            return
        except grpc.RpcError as error:
            failures += 1
            if error.code() not in PASSING or failures > 8:
                raise
            time.sleep(0.1 * 2 ** failures)


def main(server: str, machine: str, document: str, output: str) -> int:
    job = job_pb2.Job(machine_name=machine, output={"gcode": {"progress": True}})
    with grpc.insecure_channel(server) as channel:
        planner = stubs.PlannerServiceStub(channel)
        answer = planner.Estimate(upload(api.EstimateRequest, job, Path(document)))
        for diagnostic in answer.diagnostics:
            print(f"line {diagnostic.source}: {diagnostic.message}", file=sys.stderr)
        if not answer.valid:
            return 1
        summary = answer.summary
        print(f"{summary.duration_s:.0f} s, {summary.extrusion_mm:.0f} mm of filament")
        # A printer must never find half a job.
        part = Path(output + ".part")
        with part.open("wb") as file:
            file.writelines(commands(planner, job, Path(document)))
        part.rename(output)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 5 else __doc__)
