"""Documents named by URL. Every URL here is of a store that the test starts on loopback."""

import hashlib
import http.server
import os
import ssl
import threading
import unittest

from calls import SMALL, Code, ServerCase, padded
from certificates import Authority
from harness import eventually, output_of, run

DOCUMENT = padded(500_000)
DIGEST = hashlib.sha256(DOCUMENT).hexdigest()


class Answer(http.server.BaseHTTPRequestHandler):
    """The last part of the path says how to answer."""

    def do_GET(self):
        self.server.asked.append(self.path)
        name = self.path.split("?")[0].split("/")[-1]
        self.send_response(int(name) if name.isdigit() else 200)
        self.send_header("Location", "/jobs/part")
        if name != "unsized":
            self.send_header("Content-Length", len(DOCUMENT))
        self.end_headers()
        self.wfile.write(DOCUMENT[:1000] if name in ("cut", "slow") else DOCUMENT)
        if name == "slow":
            self.server.closing.wait()

    def log_message(self, *arguments):
        pass


class Store(http.server.ThreadingHTTPServer):
    def __init__(self, identity=None):
        super().__init__(("127.0.0.1", 0), Answer)
        self.asked, self.closing = [], threading.Event()
        self.url = f"{'https' if identity else 'http'}://127.0.0.1:{self.server_port}"
        if identity:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*identity)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=[0.02]).start()

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *arguments):
        """The server hangs up on answers that it does not want."""


class Fetch(ServerCase):
    def setUp(self):
        super().setUp()
        self.store = self.enterContext(Store())
        self.jobs = f"{self.store.url}/jobs"
        self.allow = f"--allow-url={self.jobs}"

    def fetch(self, url, digest=DIGEST, document=b""):
        return self.estimate(document, {"source": {"url": url, "sha256": digest}})

    def test_it_is_off_by_default(self):
        self.start()
        self.assert_fails(self.fetch(f"{self.jobs}/part"), Code.PERMISSION_DENIED, "fetches no URL")
        self.assertEqual(self.store.asked, [])

    def test_the_plan_is_that_of_the_upload_and_a_signature_stays_secret(self):
        self.start(self.allow)
        fetched = output_of("plan", f"{self.jobs}/part?signature=hush%2F", "--sha256",
                            DIGEST.upper(), "--server", self.server.address)
        self.assertEqual(fetched, output_of("plan", self.write("part", DOCUMENT)))
        self.assertEqual(self.store.asked, ["/jobs/part?signature=hush%2F"])
        missing = run("plan", f"{self.jobs}/404?signature=hush", "--sha256", DIGEST, "--server",
                      self.server.address)
        self.assertEqual(missing.returncode, 3)
        self.assertNotIn("hush", missing.stderr + str(self.server.log(2)))

    def test_no_output_shows_the_signature(self):
        self.start(self.allow)
        job = [f"{self.jobs}/part?signature=hush", "--sha256", DIGEST, "--server",
               self.server.address]
        self.assertEqual(output_of("estimate", *job).splitlines()[0], f"{self.jobs}/part")
        self.assertFalse("hush" in output_of("plan", *job, "--to", "report"))

    def test_a_resume_token_holds_however_the_document_came(self):
        self.start(self.allow)
        job = {"output": {"segments": {"max_batch_segments": 1}}}
        whole = list(self.plan(DOCUMENT, job))
        rest = list(self.plan(b"", {**job, "resume_token": whole[1].batch.resume_token,
                                    "source": {"url": f"{self.jobs}/part", "sha256": DIGEST}}))
        self.assertEqual(rest[1:], whole[2:])

    def test_nothing_outside_the_prefix_is_asked_for(self):
        self.start(self.allow)
        other = self.enterContext(Store())
        for url in (f"{other.url}/jobs/part", f"{self.jobs}-private/part", f"{self.store.url}/part",
                    f"{self.jobs}/part".replace("http:", "https:")):
            self.assert_fails(self.fetch(url), Code.PERMISSION_DENIED, "under no prefix")
        for url in (f"{self.jobs}/../part", f"{self.jobs}/%2e%2E/part", f"{self.jobs}/..%2fpart",
                    f"{self.jobs}/%252e%252e/part", f"{self.jobs}/..\\part", f"{self.jobs}/a b",
                    f"{self.store.url}@{other.url.removeprefix('http://')}/jobs/part",
                    self.write("part", DOCUMENT).as_uri(), ""):
            self.assert_fails(self.fetch(url), Code.INVALID_ARGUMENT, "URL")
        self.assert_fails(self.fetch(f"{self.jobs}/part", "abc"), Code.INVALID_ARGUMENT, "64 hex")
        self.assert_fails(self.fetch(f"{self.jobs}/part", document=SMALL), Code.INVALID_ARGUMENT,
                          "not both")
        self.assertEqual(self.store.asked + other.asked, [])

    def test_a_proxy_in_the_environment_is_not_used(self):
        proxy = self.enterContext(Store())
        self.start(self.allow, env={**os.environ, "http_proxy": proxy.url, "no_proxy": "",
                                    "NO_PROXY": ""})
        self.assert_served(self.fetch(f"{self.jobs}/part"))
        self.assertEqual(proxy.asked, [])

    def test_only_the_whole_and_right_document_is_planned(self):
        self.start(self.allow)
        self.assert_fails(self.fetch(f"{self.jobs}/other", "0" * 64), Code.FAILED_PRECONDITION,
                          "SHA-256")
        for name, code, words in (("302", Code.FAILED_PRECONDITION, "no redirect"),
                                  ("403", Code.PERMISSION_DENIED, "signature"),
                                  ("404", Code.NOT_FOUND, "404"), ("503", Code.UNAVAILABLE, "503"),
                                  ("cut", Code.UNAVAILABLE, "cannot be fetched")):
            self.assert_fails(self.fetch(f"{self.jobs}/{name}"), code, words)
        self.assertNotIn("/jobs/part", self.store.asked)
        self.assertEqual(self.server.metric("moves_total") + self.server.metric("spool_bytes"), 0)

    def test_size_and_time_are_limited(self):
        self.start(self.allow, "--max-spool=100KB")
        for name in ("part", "unsized"):
            self.assert_fails(self.fetch(f"{self.jobs}/{name}"), Code.RESOURCE_EXHAUSTED,
                              "larger than 100000 bytes")
        self.start(self.allow, "--fetch-timeout=1")
        self.assert_fails(self.fetch(f"{self.jobs}/slow"), Code.DEADLINE_EXCEEDED, "too long")

    def test_a_slow_store_holds_no_worker_and_ends_with_its_caller(self):
        self.start(self.allow, "--workers=1")
        slow = self.fetch(f"{self.jobs}/slow")
        eventually(lambda: self.store.asked)
        self.assert_served(self.estimate())
        slow.cancel()
        self.wait_for("jobs_total", 1, outcome="cancelled")

    def test_a_store_with_tls_must_be_trusted(self):
        authority = Authority(self.folder, "store")
        store = self.enterContext(Store(authority.issue("store")))
        self.start(f"--allow-url={self.jobs},{store.url}", f"--fetch-ca={authority.certificate}")
        self.assert_served(self.fetch(f"{store.url}/part"))
        self.start(f"--allow-url={store.url}")
        self.assert_fails(self.fetch(f"{store.url}/part"), Code.UNAVAILABLE, "certificate")


if __name__ == "__main__":
    unittest.main()
