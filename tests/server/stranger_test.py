"""The server as a stranger meets it: a client generated from the protos, and the usual probes."""

import unittest

import grpc

from calls import ServerCase, api, health_of, services_of


class Stranger(ServerCase):
    def setUp(self):
        super().setUp()
        self.start("--workers=2")

    def test_a_document_may_be_cut_anywhere(self):
        text = b"G21 G90\r\nG1 X100 F6000\r\nM2\r\n"

        def plan(requests):
            return list(self.planner.Plan(iter(requests), timeout=60))

        whole = plan([api.PlanRequest(document=text)])
        self.assertEqual([reply.WhichOneof("content") for reply in whole],
                         ["summary", "batch", "end"])
        self.assertEqual(list(whole[1].batch.tracks[0].end_positions), [5, 95, 100])
        self.assertEqual(plan([api.PlanRequest(document=bytes([byte])) for byte in text]), whole)
        with self.assertRaisesRegex(grpc.RpcError, "only the first message"):
            plan([api.PlanRequest(document=text), api.PlanRequest(job={})])

    def test_a_malformed_message_is_not_the_end_of_the_upload(self):
        estimate = self.channel.stream_unary("/glidepath.v1.PlannerService/Estimate")
        first = api.EstimateRequest(document=b"G0 X1\n").SerializeToString()
        with self.assertRaisesRegex(grpc.RpcError, "not a well-formed"):
            estimate(iter([first, b"\x12\x7f"]), timeout=60)

    def test_health(self):
        for name in ("", "glidepath.v1.PlannerService"):
            self.assertEqual(health_of(self.channel, name), "SERVING")

    def test_reflection(self):
        self.assertIn("glidepath.v1.PlannerService", services_of(self.channel))


if __name__ == "__main__":
    unittest.main()
