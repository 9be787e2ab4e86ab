"""The manifests, as Kustomize builds them, against the schemas, each other and the real server."""

import json
import os
import re
import shutil
import subprocess
import unittest

import yaml

from calls import SMALL, connect, health_of
from certificates import Authority
from harness import ROOT, SERVER, Case, output_of, require, server

GIB = 1 << 30


def build(name):
    return list(yaml.safe_load_all(
        subprocess.check_output(["kustomize", "build", ROOT / "deploy" / name])))


def schema_faults(objects):
    result = subprocess.run(["node", ROOT / "scripts/node/check_schemas.js"], text=True,
                            input=json.dumps(objects), capture_output=True)
    return result.returncode, result.stdout + result.stderr


class Base(Case):
    name = "base"

    def setUp(self):
        super().setUp()
        self.objects = build(self.name)
        [deployment] = self.specs("Deployment")
        self.labels = deployment["template"]["metadata"]["labels"]
        self.annotations = deployment["template"]["metadata"]["annotations"]
        self.pod = deployment["template"]["spec"]
        [self.container] = self.pod["containers"]
        self.settings = {entry["name"]: entry["value"] for entry in self.container["env"]}
        self.ports = {port["name"]: port["containerPort"] for port in self.container["ports"]}

    def specs(self, kind):
        return [entry["spec"] for entry in self.objects if entry["kind"] == kind]

    def mount_secrets(self):
        """Gives the options that a caller then needs."""
        return []

    def test_schemas(self):
        self.assertEqual(schema_faults(self.objects), (0, ""))
        self.container["readinesProbe"] = {}
        self.assertIn("readinesProbe: unknown key", schema_faults(self.objects)[1])
        self.container["ports"][0]["containerPort"] = "grpc"
        self.assertIn("containerPort: type", schema_faults(self.objects)[1])

    def test_everything_selects_the_pods(self):
        selectors = [spec["selector"] for spec in self.specs("Service")] + [
            selector["matchLabels"] for selector in (
                self.specs("PodDisruptionBudget")[0]["selector"],
                self.specs("NetworkPolicy")[0]["podSelector"],
                *(spread["labelSelector"] for spread in self.pod["topologySpreadConstraints"]))]
        self.assertEqual(selectors, [self.labels] * 6)
        target = self.specs("HorizontalPodAutoscaler")[0]["scaleTargetRef"]
        self.assertIn((target["kind"], target["name"]),
                      [(entry["kind"], entry["metadata"]["name"]) for entry in self.objects])

    def test_ports_agree(self):
        dockerfile = (ROOT / "Dockerfile").read_text()
        for port, name in (("grpc", "LISTEN"), ("probes", "PROBE_LISTEN"),
                           ("metrics", "METRICS_LISTEN")):
            self.assertEqual(self.settings[f"GLIDEPATH_{name}"], f"0.0.0.0:{self.ports[port]}")
            self.assertIn(f"GLIDEPATH_{name}=0.0.0.0:{self.ports[port]} ", dockerfile)
        for probe in ("readinessProbe", "livenessProbe"):
            self.assertEqual(self.container[probe]["grpc"]["port"], self.ports["probes"])
        self.assertEqual(self.annotations["prometheus.io/port"], str(self.ports["metrics"]))
        for service in self.specs("Service"):
            for port in service["ports"]:
                self.assertEqual(self.ports[port["targetPort"]], port["port"])
        self.assertEqual([rule["ports"] for rule in self.specs("NetworkPolicy")[0]["ingress"]],
                         [[{"port": "grpc"}], [{"port": "metrics"}]])

    def test_the_server_runs_with_these_settings(self):
        known = re.findall(r"Env:(\w+)", subprocess.check_output([SERVER, "--help"], text=True))
        self.assertLessEqual(set(self.settings), set(known))
        for mount in self.container["volumeMounts"]:
            (self.folder / mount["mountPath"][1:]).mkdir(parents=True)
        options = self.mount_secrets()
        local = {name: f"{self.folder}{value}" if value.startswith("/")
                 else re.sub(r"0\.0\.0\.0:\d+", "127.0.0.1:0", value)
                 for name, value in self.settings.items()}
        running = self.enterContext(server("--drain-delay=0", env={**os.environ, **local}))
        probes = self.enterContext(connect(f"127.0.0.1:{running.announced('probes')}"))
        for probe in ("readinessProbe", "livenessProbe"):
            name = self.container[probe]["grpc"].get("service", "")
            self.assertEqual(health_of(probes, name), "SERVING")
        output_of("plan", "-", "--server", running.address, *options, input=SMALL.decode())

        [spool] = [volume["emptyDir"] for volume in self.pod["volumes"] if "emptyDir" in volume]
        self.assertLess(running.metric("spool_limit_bytes"), int(spool["sizeLimit"][:-2]) * GIB)
        memory = int(self.container["resources"]["limits"]["memory"].removesuffix("Gi")) * GIB
        self.assertLess(running.metric("open_streams_limit") * (1 << 20), memory * 3 / 4)

    def test_the_pod_outlasts_the_drain(self):
        drain_s = sum(int(self.settings[f"GLIDEPATH_DRAIN_{part}"]) for part in ("DELAY", "GRACE"))
        self.assertGreater(self.pod["terminationGracePeriodSeconds"], drain_s + 5)

    def test_the_image_is_this_version(self):
        version = subprocess.check_output([SERVER, "--version"], text=True).strip()
        self.assertEqual(self.container["image"], f"glidepath:{version}")


class Tls(Base):
    name = "tls"

    def mount_secrets(self):
        authority = Authority(self.folder, "ours")
        certificate, key = authority.issue("both")
        token = self.write("secrets/tokens/tokens", "secret\n")
        for name, file in (("tls.crt", certificate), ("tls.key", key),
                           ("ca.crt", authority.certificate)):
            shutil.copy(file, self.folder / "secrets/tls" / name)
        return ["--tls-ca", authority.certificate, "--tls-cert", certificate, "--tls-key", key,
                "--token-file", token]


if __name__ == "__main__":
    require(shutil.which("kustomize"), "kustomize is not on the PATH")
    unittest.main()
