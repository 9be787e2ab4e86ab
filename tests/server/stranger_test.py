"""The server as a stranger meets it: a client generated from the protos, and the usual probes."""

import http.client
import importlib
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import grpc

from harness import ROOT, Case, run, server

GRPC_PROTOS = Path("/usr/share/grpc-proto/grpc")


class Stranger(Case):
    def setUp(self):
        super().setUp()
        self.server = self.enterContext(server("--workers=2"))
        self.channel = self.enterContext(
            grpc.insecure_channel(self.server.address, [("grpc.enable_http_proxy", 0)]))

    def generate(self, root, files, module):
        subprocess.run(["protoc", "-I", root, "--python_out", self.folder, *files], check=True)
        sys.path.insert(0, str(self.folder))
        self.addCleanup(sys.path.pop, 0)
        return importlib.import_module(module)

    def standard(self, path):
        copy = Path(shutil.copy(GRPC_PROTOS / path, self.folder))
        return self.generate(self.folder, [copy], copy.stem + "_pb2")

    def call(self, method, requests, response):
        stream = self.channel.stream_stream(method, lambda message: message.SerializeToString(),
                                            response.FromString)
        return list(stream(iter(requests), timeout=60))

    def test_a_document_may_be_cut_anywhere(self):
        api = self.generate(ROOT / "proto", (ROOT / "proto").rglob("*.proto"),
                            "glidepath.v1.planner_service_pb2")
        text = b"G21 G90\r\nG1 X100 F6000\r\nM2\r\n"

        def plan(requests):
            return self.call("/glidepath.v1.PlannerService/Plan", requests, api.PlanResponse)

        whole = plan([api.PlanRequest(document=text)])
        self.assertEqual([reply.WhichOneof("content") for reply in whole],
                         ["summary", "batch", "end"])
        self.assertEqual(list(whole[1].batch.tracks[0].end_positions), [5, 95, 100])
        self.assertEqual(plan([api.PlanRequest(document=bytes([byte])) for byte in text]), whole)
        with self.assertRaisesRegex(grpc.RpcError, "only the first message"):
            plan([api.PlanRequest(document=text), api.PlanRequest(job={})])

    def test_health(self):
        api = self.standard("health/v1/health.proto")
        for name in ("", "glidepath.v1.PlannerService"):
            [reply] = self.call("/grpc.health.v1.Health/Check",
                                [api.HealthCheckRequest(service=name)], api.HealthCheckResponse)
            self.assertEqual(reply.status, api.HealthCheckResponse.SERVING)

    def test_reflection(self):
        api = self.standard("reflection/v1alpha/reflection.proto")
        [reply] = self.call("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
                            [api.ServerReflectionRequest(list_services="")],
                            api.ServerReflectionResponse)
        self.assertIn("glidepath.v1.PlannerService",
                      [service.name for service in reply.list_services_response.service])

    def test_metrics_count_calls(self):
        for _ in range(2):
            run("estimate", "-", "--server", self.server.address, input="G0 X1\n")
        connection = http.client.HTTPConnection("127.0.0.1", self.server.metrics_port, timeout=60)
        self.addCleanup(connection.close)
        connection.request("GET", "/metrics")
        self.assertRegex(connection.getresponse().read().decode(),
                         r'glidepath_calls_total\{rpc="Estimate",status="OK"\} [12]\b')

    def test_sigterm_is_a_clean_end(self):
        self.server.process.terminate()
        self.assertEqual(self.server.process.wait(60), 0)


if __name__ == "__main__":
    unittest.main()
