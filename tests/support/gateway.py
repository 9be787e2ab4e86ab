"""Runs `glidepath stream` against simulated firmware."""

import json
import subprocess

from harness import GLIDEPATH, Case, output_of

START = "M140 S60\nM109 S200\nG28\nM83\n"


def layers(count):
    return "".join(f";LAYER:{layer}\nG1 Z{0.2 * (layer + 1):.1f} F600\n" +
                   "".join(f"G1 X{10 + step} Y{10 + step % 2} E0.05 F3000\n" for step in range(40))
                   for layer in range(count))


class GatewayCase(Case):
    """A test sets `job` to the document and its options."""

    def commands(self, *options):
        return output_of("stream", *self.job, "--dry-run", *options).splitlines()

    def start(self, firmware, *options):
        self.errors = self.folder / "errors.txt"
        with self.errors.open("w") as errors:
            self.process = subprocess.Popen(
                [GLIDEPATH, "stream", *map(str, [*self.job, *options]), "--device", firmware.device,
                 "--checkpoint", self.folder / "checkpoint.json"],
                stdin=subprocess.DEVNULL, stderr=errors)
        self.addCleanup(self.process.wait)
        self.addCleanup(self.process.kill)

    def finish(self, status=0, message=""):
        self.assertEqual(self.process.wait(300), status, self.errors.read_text())
        self.assertIn(message, self.errors.read_text())

    def stream(self, firmware, *options, status=0, message=""):
        with firmware:
            self.start(firmware, *options)
            self.finish(status, message)
        return firmware.executed

    def checkpoint(self):
        return json.loads((self.folder / "checkpoint.json").read_text())
