"""The metrics and the job log."""

import datetime
import os
import re
import subprocess
import unittest

from calls import SMALL, Code, ServerCase, api
from harness import eventually, run


def series(text):
    return {line.rsplit(" ", 1)[0] for line in text.splitlines() if line.startswith("glidepath_")}


class Metrics(ServerCase):
    def test_they_count_what_happened(self):
        self.start()
        job = {"output": {"segments": {"max_batch_segments": 1}}}
        replies = list(self.plan(SMALL, job))
        metric = self.server.metric
        self.assertEqual(metric("sent_bytes_total"), sum(reply.ByteSize() for reply in replies))
        self.assertEqual([metric("received_bytes_total"), metric("moves_total"),
                          metric("first_batch_seconds_count")], [len(SMALL), 1, 1])

        resumed = {**job, "resume_token": replies[1].batch.resume_token}
        list(self.plan(SMALL, resumed))
        self.assert_fails(self.plan(b"G0 X2\n", resumed), Code.FAILED_PRECONDITION)
        self.assertFalse(self.estimate(b"G1 X1 X2\n").result().valid)
        self.assert_served(self.estimate(b'[["moverel", [4, 0, 0], 2]]'))
        for count, rpc, kind, outcome in (
                (2, "Plan", "gcode", "ok"), (1, "Plan", "unknown", "rejected"),
                (1, "Estimate", "gcode", "invalid"), (1, "Estimate", "truchas", "ok")):
            self.assertEqual(metric("jobs_total", rpc=rpc, format=kind, outcome=outcome), count)
        self.assertEqual(metric("jobs_total"), 5)
        for result in ("accepted", "refused"):
            self.assertEqual(metric("resumes_total", result=result), 1)
        for stage, count in {"upload": 5, "fetch": 0, "check": 5, "replay": 1, "stream": 2}.items():
            self.assertEqual(metric("stage_seconds_count", stage=stage), count, stage)
        self.assertGreater(metric("queue_wait_seconds_count"), 5)

    def test_no_caller_can_add_a_series(self):
        self.start()
        before = series(self.server.scrape())
        self.estimate(job={"machine_name": "mine"}, metadata=[("x-request-id", "mine")]).code()
        self.estimate(job={"machine": {"name": "mine"}}).code()
        self.assertEqual(series(self.server.scrape()), before)

    def test_promtool_accepts_them(self):
        self.start()
        ours = re.findall(r"^(?:# \w+ )?glidepath_.*\n", self.server.scrape(), re.MULTILINE)
        subprocess.run(["promtool", "check", "metrics"], input="".join(ours), text=True, check=True)


class Log(ServerCase):
    def test_a_job_has_one_line_with_its_request_id(self):
        self.start()
        awkward = 'a "quoted" \\ {} %s id'
        run("plan", "-", "--server", self.server.address, "--request-id", awkward, "--to=gcode",
            input=SMALL.decode())
        self.estimate(job={"machine_name": "two\nlines\x1b"},
                      metadata=[("x-request-id", "x" * 3000)]).code()
        planned, rejected = self.server.log(2)
        expected = {"rpc": "Plan", "request_id": awkward, "outcome": "ok", "status": "OK",
                    "format": "gcode", "output": "gcode", "moves": 1, "received_bytes": len(SMALL)}
        self.assertEqual({key: planned[key] for key in expected}, expected)
        self.assertEqual(datetime.datetime.fromisoformat(planned["time"]).tzinfo, datetime.UTC)
        self.assertGreaterEqual(planned["total_s"], planned["first_batch_s"])
        self.assertEqual((rejected["outcome"], rejected["request_id"]), ("rejected", "x" * 200))

    def test_a_line_is_json_for_any_bytes_in_a_message(self):
        self.start()
        text = b'[mcu]\n\xff\x00"\\\xe2\x80\xa8\xed\xa0\x80\x1b\n'
        name = "\u00e9\n"
        request = api.EstimateRequest(job={"machine_file": name},
                                      attachment={"name": name, "content": text})
        self.planner.Estimate.future(iter([request])).code()
        [line] = self.server.log(1)
        self.assertIn("machine file \u00e9 : line 2: '\u00ff \"\\", line["message"])

    def test_a_log_that_no_one_reads_stops_no_job(self):
        unread, written = os.pipe()
        self.addCleanup(os.close, written)
        self.start(stdout=written)
        for _ in range(300):
            self.assert_served(self.estimate(metadata=[("x-request-id", "x" * 200)]))
        os.close(unread)
        eventually(lambda: self.server.metric("log_lines_dropped_total") > 0)
        self.assert_served(self.estimate())


if __name__ == "__main__":
    unittest.main()
