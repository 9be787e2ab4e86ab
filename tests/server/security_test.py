"""TLS, mutual TLS, bearer tokens and the probes' port, with the command and with a stranger."""

import os
import time
import unittest

import grpc

from calls import SMALL, Code, ServerCase, api, connect, health_of, services_of, stubs
from certificates import Authority
from harness import eventually, run


class SecurityCase(ServerCase):
    def command(self, *options):
        return run("estimate", "-", "--server", self.server.address, "--retry-for=0", *options,
                   input=SMALL.decode())

    def assert_command(self, status, *options, says=""):
        result = self.command(*options)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertIn(says, result.stderr)


class Tls(SecurityCase):
    def setUp(self):
        super().setUp()
        self.ours, self.other = Authority(self.folder, "ours"), Authority(self.folder, "other")
        self.live = self.folder / "live"
        self.mount(self.ours, "first")
        self.flags = [f"--tls-cert={self.live}/tls.crt", f"--tls-key={self.live}/tls.key"]

    def mount(self, authority, name, **options):
        """Swaps a link, as Kubernetes does when a secret changes."""
        secret = self.folder / name
        secret.mkdir()
        files = *authority.issue(name, **options), authority.certificate
        for file, mounted in zip(files, ("tls.crt", "tls.key", "ca.crt")):
            (secret / mounted).write_bytes(file.read_bytes())
        (self.folder / "next").symlink_to(secret)
        os.replace(self.folder / "next", self.live)

    def identity(self, authority):
        certificate, key = authority.issue("caller")
        return [f"--tls-cert={certificate}", f"--tls-key={key}"]

    def test_only_a_caller_that_trusts_the_server_gets_through(self):
        self.start(*self.flags)
        self.assert_command(0, "--tls-ca", self.ours.certificate)
        for options in ([], ["--tls"], ["--tls-ca", self.other.certificate]):
            self.assert_command(3, *options, says="is not available")
        self.assertEqual(self.server.metric("jobs_total"), 1)

    def test_the_certificate_must_name_the_server(self):
        self.mount(self.ours, "misnamed", address="127.0.0.2")
        self.start(*self.flags)
        self.assert_command(3, "--tls-ca", self.ours.certificate)

    def test_mutual(self):
        self.start(*self.flags, f"--tls-client-ca={self.live}/ca.crt")
        trust = ["--tls-ca", self.ours.certificate]
        self.assert_command(0, *trust, *self.identity(self.ours))
        self.assert_command(3, *trust, *self.identity(self.other))
        self.assert_command(3, *trust)
        self.assertEqual(self.server.metric("jobs_total"), 1)

    def test_new_files_take_over_and_an_open_call_goes_on(self):
        self.start(*self.flags, f"--tls-client-ca={self.live}/ca.crt")
        certificate, key = self.ours.issue("python")
        self.planner = stubs.PlannerServiceStub(self.enterContext(connect(
            self.server.address, grpc.ssl_channel_credentials(
                *(file.read_bytes() for file in (self.ours.certificate, key, certificate))))))
        upload = self.open_upload()
        upload.send(SMALL)
        self.wait_for("spool_bytes", len(SMALL))

        self.mount(self.other, "second", days=20)
        trust = ["--tls-ca", self.other.certificate]
        identity = self.identity(self.other)
        eventually(lambda: self.command(*trust, *identity).returncode == 0)
        self.assert_command(3, *trust, *self.identity(self.ours))
        self.assert_served(upload.finish())
        left_s = self.server.metric("certificate_expiry_timestamp_seconds") - time.time()
        self.assertEqual(round(left_s / 86400), 20)

    def test_the_server_recovers_from_a_key_that_does_not_fit(self):
        self.start(*self.flags)
        (self.live / "tls.key").write_bytes(self.other.key.read_bytes())
        eventually(lambda: self.command("--tls-ca", self.ours.certificate).returncode == 3)
        self.mount(self.ours, "second")
        eventually(lambda: self.command("--tls-ca", self.ours.certificate).returncode == 0)

    def test_the_command_names_a_file_that_it_cannot_use(self):
        self.start(*self.flags)
        self.assert_command(2, "--tls-ca", self.write("empty", ""), says="empty must be")
        self.assert_command(2, self.identity(self.ours)[0], says="go together")

    def test_the_probes_port_has_health_alone_and_needs_nothing(self):
        self.start(*self.flags, f"--token-file={self.write('tokens', 'secret')}",
                   "--probe-listen=127.0.0.1:0")
        probes = self.enterContext(connect(f"127.0.0.1:{self.server.announced('probes')}"))
        self.assertEqual([health_of(probes), health_of(probes, "liveness")], ["SERVING"] * 2)
        self.planner = stubs.PlannerServiceStub(probes)
        self.assert_fails(self.estimate(), Code.UNIMPLEMENTED)
        self.assertRaisesRegex(grpc.RpcError, "UNIMPLEMENTED", services_of, probes)


class Tokens(SecurityCase):
    def setUp(self):
        super().setUp()
        self.tokens = self.write("tokens", "# The farm\nfirst-secret backend\r\n\nsecond-secret\n")
        self.start(f"--token-file={self.tokens}")

    def code_for(self, header):
        return self.estimate(metadata=[("authorization", header)]).code()

    def test_only_a_listed_token_is_let_in(self):
        for header in ("Bearer first-secret", "bearer second-secret"):
            self.assertEqual(self.code_for(header), Code.OK)
        for header in ("first-secret", "Bearer ", "Bearer #", "Bearer first", "Bearer backend"):
            self.assertEqual(self.code_for(header), Code.UNAUTHENTICATED, header)
        self.assertNotIn("-secret", str(self.server.log(7)))

    def test_every_rpc_needs_one(self):
        for call in (self.estimate(), self.plan(), self.planner.Validate.future(iter([])),
                     self.planner.GetCapabilities.future(api.GetCapabilitiesRequest())):
            self.assert_fails(call, Code.UNAUTHENTICATED, "needs a bearer token")

    def test_the_command(self):
        self.assert_command(0, "--token-file", self.write("mine", "second-secret\n"))
        self.assert_command(3, "--token-file", self.write("mine", "old\n"), says="does not know")
        self.assert_command(2, "--token-file", self.write("mine", ""), says="with a token")

    def test_the_list_changes_while_the_server_runs(self):
        os.replace(self.write("next", "third-secret\n"), self.tokens)
        eventually(lambda: self.code_for("Bearer third-secret") == Code.OK)
        self.assertEqual(self.code_for("Bearer first-secret"), Code.UNAUTHENTICATED)
        self.tokens.write_text("")
        eventually(lambda: self.code_for("Bearer third-secret") == Code.UNAUTHENTICATED)
        self.assertEqual(self.estimate().code(), Code.UNAUTHENTICATED)


if __name__ == "__main__":
    unittest.main()
