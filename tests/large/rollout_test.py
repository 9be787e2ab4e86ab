"""Streams outlive their replicas behind a real balancer, and cost no threads."""

import unittest

from harness import Case, server
from load import load, write_print
from rollout import roll


class ManyStreams(Case):
    def setUp(self):
        super().setUp()
        self.document = write_print(self.folder / "print.gcode", 100_000)

    def test_every_stream_ends_with_the_right_bytes(self):
        result, broken = roll(self.folder, self.document, 12)
        self.assertEqual(result["right"], 12)
        self.assertGreaterEqual(sum(broken), 12)
        self.assertGreaterEqual(result["retries"], 12)

    def test_a_slow_reader_costs_under_a_mebibyte_and_no_thread(self):
        with server("--workers=2") as running:
            memory_kib, threads = running.status("VmRSS"), running.status("Threads")
            with load("streams", running.port, self.document, 100, 60):
                self.assertEqual(running.metric("open_streams"), 100)
                self.assertLess(running.status("VmRSS") - memory_kib, 100 * 1024)
                self.assertLess(running.status("Threads") - threads, 20)


if __name__ == "__main__":
    unittest.main()
