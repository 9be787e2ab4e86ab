"""Pockets the corpus's drawings, and checks the G-code from outside. Prints the sums.

LinuxCNC's rs274 reads the programs and ezdxf the drawings, so no expected value is the planner's.
"""

import math
import os
import sys
import unittest

from drawings import CORPUS, corpus
from harness import SHARED, Case, estimate, output_of, require_shared

# Finding the stock that is left takes minutes over the whole corpus, so that is done only for the
# quick files unless asked. Every file is measured, and checked for gouges.
EVERY_FILE = bool(os.environ.get("GLIDEPATH_EVERY_DRAWING"))
QUICK = {"pycam_text.dxf", "qcad_mirrored_block.dxf", "librecad_shapes.dxf"}

# The claims of docs/figures.md, to their last digit, and of docs/pocketing.md.
CUT_OF_UNLINKED = 1.043
RAPIDS_OF_UNLINKED = 0.034
GOUGE_MM = 0.01


def options_of(diameter, share, units):
    return ["--tool-diameter", diameter, "--step-over", f"{share * float(diameter):.4f}",
            "--depth", "1", *units]


class Corpus(Case):
    def plan(self, row, units, diameter, share, target):
        """Writes the program, has the outside checker judge it if it may, and returns its path."""
        from check_pocket import check
        drawing, program = CORPUS / row["file"], self.folder / "pocket.ngc"
        output_of("plan", drawing, *options_of(diameter, share, units), "--to", "gcode",
                  "--target", target, "-o", program)
        if EVERY_FILE or row["file"] in QUICK:
            check(drawing, program, float(diameter), 1, units[1] if units else None)
        return program

    def measure(self, row, units, diameter, program):
        """Checks for gouges. Returns the cut length, the rapids' length in XY and the entries."""
        from check_plan import read_program
        from dxf_reference import load_dxf, offset
        from shapely.geometry import LineString
        from shapely.prepared import prep
        run = read_program(program)
        cut, rapids, strokes = 0, 0, []
        for a, b, feed in zip(run.points, run.points[1:], run.feeds):
            if feed == math.inf:
                rapids += math.dist(a[:2], b[:2])
            else:
                cut += math.dist(a, b)
            if b[2] < 0 <= a[2]:
                strokes.append([a[:2]])
            if b[2] < 0:
                strokes[-1].append(b[:2])
        region = load_dxf(str(CORPUS / row["file"]), units[1] if units else None).region
        allowed = prep(offset(region, GOUGE_MM - float(diameter) / 2))
        for stroke in strokes:
            self.assertTrue(allowed.contains(LineString(stroke)), f"a gouge after {stroke[0]}")
        return cut, rapids, len(strokes)

    def test_step_over_40(self):
        cuts, rapids = [], []
        for row, units in corpus():
            with self.subTest(file=row["file"]):
                diameter = row["tool_diameter_mm"]
                program = self.plan(row, units, diameter, 0.4, "linuxcnc")
                cut, rapid, entries = self.measure(row, units, diameter, program)
                self.assertEqual(entries, int(row["tool_centre_regions"]))
                cuts.append((cut, float(row["unlinked_cut_mm"])))
                rapids.append((rapid, float(row["unlinked_rapid_mm"])))

                summary = estimate(CORPUS / row["file"], *options_of(diameter, 0.4, units))
                self.assertEqual(summary["pocket"]["entries"], entries)
                self.assertAlmostEqual(summary["pocket"]["rapid_after_ordering_mm"], rapid,
                                       delta=0.01)
                # Rapids also rise 5 mm at the start, and go 4.5 mm down and 6 mm up for each entry.
                self.assertAlmostEqual(summary["length_mm"], cut + rapid + 5 + 10.5 * entries,
                                       delta=0.1 + 0.001 * cut)
        cut, rapid = (sum(ours for ours, _ in pairs) / sum(unlinked for _, unlinked in pairs)
                      for pairs in (cuts, rapids))
        print(f"cutting {cut:.3f} and rapids {rapid:.3f} of unlinked")
        self.assertLessEqual(round(cut, 3), CUT_OF_UNLINKED)
        self.assertLessEqual(round(rapid, 3), RAPIDS_OF_UNLINKED)

    def test_step_over_90(self):
        for row, units in corpus():
            with self.subTest(file=row["file"]):
                diameter = row["tool_diameter_mm"]
                program = self.plan(row, units, diameter, 0.9, "grbl")
                entries = self.measure(row, units, diameter, program)[2]
                self.assertEqual(entries, int(row["tool_centre_regions"]))

    def test_big_tool(self):
        for row, units in corpus():
            with self.subTest(file=row["file"]):
                program = self.plan(row, units, row["big_tool_mm"], 0.4, "linuxcnc")
                entries = self.measure(row, units, row["big_tool_mm"], program)[2]
                self.assertEqual(entries, int(row["big_centre_regions"]))

    def test_counts_and_areas(self):
        for row, units in corpus():
            for tool, reachable in (("tool_diameter_mm", "reachable_mm2"),
                                    ("big_tool_mm", "big_reachable_mm2")):
                with self.subTest(file=row["file"], tool=tool):
                    summary = estimate(CORPUS / row["file"], *options_of(row[tool], 0.4, units))
                    self.assertEqual(summary["pockets"], int(row["pockets"]))
                    self.assertEqual(summary.get("islands", 0), int(row["islands"]))
                    area = summary["pocket"]["area_mm2"]
                    slack = 0.002 * float(row["perimeter_mm"])
                    self.assertAlmostEqual(area, float(row["area_mm2"]), delta=slack)
                    self.assertAlmostEqual(area - summary["pocket"].get("unreachable_area_mm2", 0),
                                           float(row[reachable]), delta=slack)

    def test_same_bytes_without_fma(self):
        older_cpu = {**os.environ, "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2"}
        for row, units in corpus():
            command = ["plan", CORPUS / row["file"], *options_of(row["big_tool_mm"], 0.9, units),
                       "--path-mode", "exact-stop"]
            self.assertTrue(output_of(*command) == output_of(*command, env=older_cpu), row["file"])


if __name__ == "__main__":
    require_shared()
    sys.path.append(str(SHARED / "tools"))
    unittest.main()
