"""Small programs that other tools are known to misread, each with its right values."""

import csv
import json
import re
import unittest
from pathlib import Path

from harness import Case, estimate, output_of, run, table

SMALL = Path(__file__).parent / "small"
MACHINE = {"max_velocity": 100, "max_acceleration": 1000,
           "axes": {"x": {}, "y": {}, "z": {"max_velocity": 10, "max_acceleration": 100},
                    "e": {"max_velocity": 60, "max_acceleration": 3000}},
           "junction_deviation": {"minimum_cruise_ratio": 0}}


class SmallPrograms(Case):
    def arguments(self, name, dialect="linuxcnc"):
        return [SMALL / name, "--dialect", dialect,
                "--machine", self.write("machine.json", json.dumps(MACHINE))]

    def test_every_row(self):
        for row in table(SMALL / "expected.tsv"):
            arguments = self.arguments(row["file"], row["dialect"])
            with self.subTest(row["file"]):
                if line := re.match(r"ERROR line (\d+)", row["also_expect"]):
                    result = run("plan", *arguments)
                    self.assertEqual((result.returncode, result.stdout), (1, ""))
                    self.assertIn(f"{row['file']}:{line[1]}: error: ", result.stderr)
                    continue
                summary = estimate(*arguments)
                for axis, value in zip("xyz", row["end_xyz_mm"].split()):
                    self.assertAlmostEqual(summary["end"][axis], float(value), places=6)
                self.assertAlmostEqual(summary["extrusion_mm"], float(row["net_e_mm"]), places=6)
                self.assertAlmostEqual(summary["length_mm"], float(row["xyz_length_mm"]), places=5)
                if time := re.search(r"time ([\d.]+) s( within 1%)?", row["also_expect"]):
                    self.assertAlmostEqual(summary["duration_s"], float(time[1]),
                                           delta=0.01 * float(time[1]) if time[2] else 1e-6)

    def test_bounds(self):
        bounds = estimate(*self.arguments("major_arc_length.gcode"))["bounds"]
        for end, axis, value in (("min", "x", -6), ("max", "x", 6), ("max", "y", 12)):
            self.assertAlmostEqual(bounds[end][axis], value)
        self.assertAlmostEqual(
            estimate(*self.arguments("relative_arc.gcode"))["bounds"]["max"]["y"], 9)

    def test_marlin_lets_g90_cancel_m83(self):
        summary = estimate(*self.arguments("g90_after_m83.gcode", "marlin"))
        self.assertEqual(summary["extrusion_mm"], 3)

    def test_an_uneven_curve_holds_its_feed(self):
        rows = csv.DictReader(output_of("plan", *self.arguments("uneven_curve.gcode")).splitlines())
        speeds = [abs(complex(float(row["vx1"]), float(row["vy1"]))) for row in rows]
        held = [index for index, speed in enumerate(speeds) if abs(speed - 50) < 1e-6]
        self.assertEqual(held, list(range(held[0], held[-1] + 1)))


if __name__ == "__main__":
    unittest.main()
