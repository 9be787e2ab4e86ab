"""What every caller needs: a channel, an upload, and a plan that outlives a lost replica."""

import os
import time
from collections.abc import Iterator
from pathlib import Path

import grpc

from glidepath.v1 import job_pb2, planner_service_pb2 as api, planner_service_pb2_grpc as stubs

MOST_FAILURES = 8


def connect(server: str) -> grpc.Channel:
    """Uses TLS if GLIDEPATH_TLS_CA names a file, and with it the token in GLIDEPATH_TOKEN."""
    if "GLIDEPATH_TLS_CA" not in os.environ:
        return grpc.insecure_channel(server)
    credentials = grpc.ssl_channel_credentials(Path(os.environ["GLIDEPATH_TLS_CA"]).read_bytes())
    if token := os.environ.get("GLIDEPATH_TOKEN"):
        credentials = grpc.composite_channel_credentials(
            credentials, grpc.access_token_call_credentials(token))
    return grpc.secure_channel(server, credentials)


def upload(request: type, job: job_pb2.Job, path: Path) -> Iterator[object]:
    yield request(job=job)
    with path.open("rb") as document:
        while block := document.read(1 << 20):
            yield request(document=block)


def wait_or_raise(error: grpc.RpcError, failures: int) -> None:
    """A busy server says how long to wait. A job that is past a fixed limit will never pass."""
    hint_ms = int(dict(error.trailing_metadata() or ()).get("grpc-retry-pushback-ms", -1))
    is_busy = error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED and hint_ms >= 0
    if failures > MOST_FAILURES or not (is_busy or error.code() == grpc.StatusCode.UNAVAILABLE):
        raise error
    time.sleep(max(hint_ms / 1000, 0.1 * 2 ** failures))


def estimate(channel: grpc.Channel, job: job_pb2.Job, path: Path) -> api.EstimateResponse:
    failures = 0
    while True:
        try:
            return stubs.PlannerServiceStub(channel).Estimate(
                upload(api.EstimateRequest, job, path), timeout=300)
        except grpc.RpcError as error:
            failures += 1
            wait_or_raise(error, failures)


def plan(channel: grpc.Channel, job: job_pb2.Job, path: Path) -> Iterator[api.PlanResponse]:
    """Each batch or chunk, once. If the replica is lost, any other goes on after the last."""
    failures = 0
    while True:
        try:
            replies = stubs.PlannerServiceStub(channel).Plan(upload(api.PlanRequest, job, path))
            for reply in replies:
                if token := reply.chunk.resume_token or reply.batch.resume_token:
                    job.resume_token, failures = token, 0
                    yield reply
            return
        except grpc.RpcError as error:
            failures += 1
            wait_or_raise(error, failures)
