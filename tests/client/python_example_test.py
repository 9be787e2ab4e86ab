"""The Python example, with generated stubs, against a real server."""

import os
import subprocess
import sys
import unittest

from harness import ROOT, Case, output_of, server
from stubs import generate_stubs


class FarmBackend(Case):
    def backend(self, document):
        generate_stubs(self.folder)
        with server() as running:
            return subprocess.run(
                [sys.executable, ROOT / "examples/python/farm_backend.py", running.address,
                 "corexy-350", document, self.folder / "out.gcode"],
                env={**os.environ, "PYTHONPATH": str(self.folder), "no_proxy": "127.0.0.1"},
                capture_output=True, text=True, check=False, timeout=120)

    def test_saves_what_the_command_writes(self):
        ring = ROOT / "examples/ring.gcode"
        result = self.backend(ring)
        self.assertRegex(result.stdout, r"^\d+ s, 15 mm of filament", result.stderr)
        self.assertEqual((self.folder / "out.gcode").read_text(),
                         output_of("plan", ring, "--machine", "corexy-350", "--to", "gcode",
                                   "--progress"))

    def test_reports_a_faulty_job_and_saves_nothing(self):
        result = self.backend(self.write("bad.gcode", "G28\nG1 X9000 F600\n"))
        self.assertEqual(result.returncode, 1)
        self.assertIn("line 2: ", result.stderr)
        self.assertEqual(list(self.folder.glob("out.*")), [])


if __name__ == "__main__":
    unittest.main()
