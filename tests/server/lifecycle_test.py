"""Starting from flags and the environment, ageing connections, and stopping."""

import os
import subprocess
import unittest

import grpc

from calls import ENDLESS_WORK, LONG_PLAN, SMALL, Code, ServerCase, connect, health_of
from certificates import Authority
from harness import SERVER, eventually


class Starting(ServerCase):
    def attempt(self, *flags, **environment):
        return subprocess.run([SERVER, *flags], capture_output=True, text=True, timeout=60,
                              env={**os.environ, "GLIDEPATH_LISTEN": "127.0.0.1:0", **environment})

    def test_the_environment_sets_flags_and_the_command_line_wins(self):
        self.start("--workers=3", env={**os.environ, "GLIDEPATH_WORKERS": "5",
                                       "GLIDEPATH_MAX_SPOOL": "2MiB", "GLIDEPATH_MAX_JOBS": "7"})
        self.assertEqual([self.server.metric(name) for name in
                          ("workers", "spool_limit_bytes", "active_jobs_limit")], [3, 2 << 20, 7])

    def test_workers_follow_the_cpus_that_are_allowed(self):
        self.start(preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]))
        self.assertEqual(self.server.metric("workers"), 1)

    def test_the_default_address_is_loopback(self):
        self.assertRegex(self.attempt("--help").stdout, r"--listen \S+[= ]\[?127\.0\.0\.1:50051")

    def test_a_faulty_setting_is_named_and_nothing_starts(self):
        authority = Authority(self.folder, "ours")
        certificate, key = authority.issue("server")
        for flags, words in (
                (["--workers=0"], "--workers"), (["--max-streams=-1"], "negative"),
                (["--max-spool=-1"], "negative"), (["--max-memory=lots"], "--max-memory"),
                (["--listen=127.0.0.1"], "HOST:PORT"), (["--listen=127.0.0.1:70000"], "HOST:PORT"),
                (["--upload-timeout=1m"], "--upload-timeout"),
                ([f"--spool-dir={self.folder}/none"], "--spool-dir"),
                ([f"--tls-cert={certificate}"], "both"), ([f"--tls-client-ca={key}"], "both"),
                ([f"--tls-cert={key}", f"--tls-key={key}"], "with a certificate"),
                ([f"--tls-cert={certificate}", f"--tls-key={authority.key}"], "certificate's key"),
                ([f"--token-file={self.write('tokens', '# None yet')}"], "holds no token"),
                (["--allow-url=jobs/"], "allowed prefix")):
            result = self.attempt(*flags)
            self.assertEqual((result.returncode, words in result.stderr), (2, True), result)

    def test_a_spool_folder_that_cannot_be_used_stops_the_start(self):
        # Not even root can make a file in /proc.
        for result in (self.attempt("--spool-dir=/proc"), self.attempt(TMPDIR="/proc"),
                       self.attempt(TMPDIR=f"{self.folder}/none")):
            self.assertEqual((result.returncode, "--spool-dir" in result.stderr), (2, True), result)

    def test_a_server_that_takes_only_small_documents_needs_no_spool_folder(self):
        self.start("--max-spool=100KB", env={**os.environ, "TMPDIR": f"{self.folder}/none"})
        self.assert_served(self.estimate())

    def test_a_faulty_variable_is_not_passed_over(self):
        for name in ("GLIDEPATH_TOKEN_FILE", "GLIDEPATH_TLS_CERT", "GLIDEPATH_WORKERS"):
            self.assertEqual(self.attempt(**{name: f"{self.folder}/none"}).returncode, 2)

    def test_an_empty_setting_does_not_turn_a_guard_off(self):
        for name in ("GLIDEPATH_TOKEN_FILE", "GLIDEPATH_TLS_CLIENT_CA"):
            result = self.attempt(**{name: ""})
            self.assertEqual((result.returncode, name in result.stderr), (2, True), result)

    def test_a_port_is_not_shared(self):
        self.start()
        for flag in ("--listen", "--probe-listen", "--metrics-listen"):
            result = self.attempt(f"{flag}={self.server.address}")
            self.assertEqual((result.returncode, "cannot" in result.stderr), (3, True), result)


class Ageing(ServerCase):
    def test_an_old_connection_takes_no_new_call_and_keeps_its_streams(self):
        self.start("--max-connection-age=1")
        held = self.plan(LONG_PLAN)
        next(held)

        def peers():
            self.estimate().code()
            return {line["peer"] for line in self.server.log(1)}

        eventually(lambda: len(peers()) > 1)
        self.assertTrue(list(held)[-1].HasField("end"))


class Stopping(ServerCase):
    def test_at_first_it_is_only_not_ready(self):
        self.start("--drain-delay=600", "--probe-listen=127.0.0.1:0")
        self.addCleanup(self.server.process.kill)
        probes = self.enterContext(connect(f"127.0.0.1:{self.server.announced('probes')}"))
        self.server.process.terminate()
        eventually(lambda: health_of(probes) == "NOT_SERVING")
        self.assertEqual(health_of(self.channel), "NOT_SERVING")
        self.assertEqual(health_of(probes, "liveness"), "SERVING")
        self.assertEqual(self.server.metric("ready"), 0)
        self.assert_served(self.estimate())

    def test_open_calls_may_finish_and_then_it_exits(self):
        self.start("--drain-grace=600")
        upload = self.open_upload()
        upload.send(SMALL)
        self.wait_for("spool_bytes", len(SMALL))
        self.server.process.terminate()
        self.wait_for("ready", 0)
        eventually(lambda: self.estimate().code() == Code.UNAVAILABLE)
        self.assert_served(upload.finish())
        self.assertEqual(self.server.process.wait(60), 0)

    def test_the_rest_are_ended_so_that_they_resume_elsewhere(self):
        self.start("--drain-grace=1")
        whole = list(self.plan(LONG_PLAN))
        reader, upload, busy = self.plan(LONG_PLAN), self.open_upload(), self.estimate(ENDLESS_WORK)
        received = [next(reader), next(reader)]
        self.wait_for("open_streams", 3)
        self.server.process.terminate()
        self.assertEqual(self.server.process.wait(60), 0)
        self.assertEqual([line["outcome"] for line in self.server.log(4)[1:]], ["drained"] * 3)
        with self.assertRaises(grpc.RpcError):
            for reply in reader:
                received.append(reply)
        for call in (reader, upload.call, busy):
            self.assert_fails(call, Code.UNAVAILABLE)

        self.start()
        rest = list(self.plan(LONG_PLAN, {"resume_token": received[-1].batch.resume_token}))
        self.assertTrue(received + rest[1:] == whole)


if __name__ == "__main__":
    unittest.main()
