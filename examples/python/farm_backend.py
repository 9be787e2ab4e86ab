"""A farm's backend: checks and times a job, then saves it as G-code for one printer.

    farm_backend.py SERVER MACHINE DOCUMENT OUTPUT

MACHINE is a built-in one, or a .json file from `glidepath machines`. It needs the stubs that
docs/api.md shows how to generate.
"""

import sys
import zlib
from pathlib import Path

from google.protobuf import json_format

import calls
from glidepath.v1 import job_pb2


def main(server: str, machine: str, document: str, output: str) -> int:
    job = job_pb2.Job(machine_name=machine, output={"gcode": {"progress": True}})
    if machine.endswith(".json"):
        json_format.Parse(Path(machine).read_text(), job.machine)
    with calls.connect(server) as channel:
        answer = calls.estimate(channel, job, Path(document))
        for diagnostic in answer.diagnostics:
            print(f"line {diagnostic.source}: {diagnostic.message}", file=sys.stderr)
        if not answer.valid:
            return 1
        summary = answer.summary
        print(f"{summary.duration_s:.0f} s, {summary.extrusion_mm:.0f} mm of filament")
        # A printer must never find half a job.
        part = Path(output + ".part")
        with part.open("wb") as file:
            for reply in calls.plan(channel, job, Path(document)):
                if zlib.crc32(reply.chunk.data) != reply.chunk.crc32:
                    raise ValueError(f"chunk {reply.chunk.number} is damaged")
                file.write(reply.chunk.data)
        part.rename(output)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 5 else __doc__)
