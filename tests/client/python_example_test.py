"""The Python examples, with generated stubs, against a real server."""

import bisect
import csv
import os
import subprocess
import sys
import unittest

from harness import ROOT, Case, output_of, server
from stubs import generate_stubs

RING = ROOT / "examples/ring.gcode"


class Examples(Case):
    def example(self, name, *arguments, flags=()):
        generate_stubs(self.folder)
        with server(*flags) as running:
            result = subprocess.run(
                [sys.executable, "-B", ROOT / "examples/python" / name, running.address,
                 *arguments],
                env={**os.environ, "PYTHONPATH": str(self.folder), "no_proxy": "127.0.0.1"},
                capture_output=True, text=True, check=False, timeout=120)
            self.log = running.log(1)
            return result

    def backend(self, document, machine="corexy-350", **options):
        return self.example("farm_backend.py", machine, document, self.folder / "out.gcode",
                            **options)

    def test_the_backend_saves_what_the_command_writes(self):
        for machine in ("corexy-350", ROOT / "examples/machines/klipper-printer.json"):
            result = self.backend(RING, machine)
            self.assertRegex(result.stdout, r"^\d+ s, 15 mm of filament", result.stderr)
            self.assertEqual((self.folder / "out.gcode").read_text(),
                             output_of("plan", RING, "--machine", machine, "--to", "gcode",
                                       "--progress"))

    def test_it_reports_a_faulty_job_and_saves_nothing(self):
        result = self.backend(self.write("bad.gcode", "G28\nG1 X9000 F600\n"))
        self.assertEqual(result.returncode, 1)
        self.assertIn("line 2: ", result.stderr)
        self.assertEqual(list(self.folder.glob("out.*")), [])
        self.assertEqual(self.log[0]["error"], "out-of-travel")

    def test_it_does_not_repeat_a_job_that_can_never_pass(self):
        result = self.backend(self.write("big.gcode", "G1 X1 F60\n" * 200000),
                              flags=["--max-spool=1MiB"])
        self.assertIn("RESOURCE_EXHAUSTED", result.stderr)
        self.assertEqual([line["outcome"] for line in self.log], ["too_large"])

    def test_the_gateway_follows_the_segments_across_batches_corners_and_homing(self):
        zigzag = "".join(f"G1 X{10 + step % 2 * 5} Y{9 + step / 10} F6000\n" for step in range(600))
        job = self.write("a.gcode", zigzag + "G28 X\nG4 P500\n" + zigzag)
        rows = [{key: float(text) for key, text in row.items() if key != "kind"} for row in
                csv.DictReader(output_of("plan", job, "--machine", "corexy-350").splitlines())]
        self.assertGreater(len(rows), 3000)
        ends = [row["t1"] for row in rows]
        result = self.example("servo_gateway.py", "corexy-350", job, "0.007")
        ticks = [list(map(float, line.split())) for line in result.stdout.splitlines()]
        self.assertEqual(len(ticks), 1 + ends[-1] // 0.007, result.stderr)
        for time_s, *position in ticks:
            row = rows[bisect.bisect_left(ends, time_s)]
            # A printer's segments have constant acceleration.
            elapsed = time_s - row["t0"]
            for axis, value in zip("xyz", position, strict=True):
                gain = (row[f"v{axis}1"] - row[f"v{axis}0"]) * elapsed / (row["t1"] - row["t0"])
                self.assertAlmostEqual(
                    value, row[f"{axis}0"] + (row[f"v{axis}0"] + gain / 2) * elapsed, 6)


if __name__ == "__main__":
    unittest.main()
