"""Pockets the corpus's drawings, and checks the G-code from outside. Prints the sums."""

import os
import re
import subprocess
import sys
import unittest

from drawings import CORPUS, corpus
from harness import SHARED, Case, estimate, output_of, require_shared

# The checker takes minutes over the whole corpus, so it sees only the quick files unless asked.
EVERY_FILE = bool(os.environ.get("GLIDEPATH_EVERY_DRAWING"))
QUICK = {"pycam_text.dxf", "qcad_mirrored_block.dxf", "librecad_shapes.dxf"}


def options_of(diameter, share, units):
    return ["--tool-diameter", diameter, "--step-over", f"{share * float(diameter):.4f}",
            "--depth", "1", *units]


class Corpus(Case):
    def check(self, column, share, target):
        """Returns the checker's cut length, rapid length and entries for each file that it saw."""
        program, measured = self.folder / "pocket.ngc", {}
        for row, units in corpus():
            if not EVERY_FILE and row["file"] not in QUICK:
                continue
            drawing = CORPUS / row["file"]
            output_of("plan", drawing, *options_of(row[column], share, units), "--to", "gcode",
                      "--target", target, "-o", program)
            verdict = subprocess.run(
                [sys.executable, "-B", SHARED / "tools/check_pocket.py", drawing, program,
                 "--tool-diameter", row[column], "--depth", "1", *units],
                capture_output=True, text=True, check=False)
            self.assertEqual(verdict.returncode, 0, row["file"] + verdict.stdout + verdict.stderr)
            measured[row["file"]] = [float(n) for n in re.findall(r"[\d.]+", verdict.stdout)]
        self.assertGreaterEqual(len(measured), len(QUICK))
        return measured

    def test_step_over_40(self):
        measured = self.check("tool_diameter_mm", 0.4, "linuxcnc")
        rows, sums = [], [0, 0, 0]
        for row, units in corpus():
            summary = estimate(CORPUS / row["file"],
                               *options_of(row["tool_diameter_mm"], 0.4, units))
            rapids = summary["pocket"]["rapid_after_ordering_mm"]
            entries = summary["pocket"]["entries"]
            # Rapids also rise by 5 mm at the start, and go 4.5 mm down and 6 mm up for each entry.
            own = [summary["length_mm"] - rapids - 5 - 10.5 * entries, rapids, entries]
            # Where the checker has run, its figures count, and the summary must agree.
            figures = measured.get(row["file"], own)
            for ours, theirs in zip(own, figures):
                self.assertAlmostEqual(ours, theirs, delta=0.1 + 0.001 * theirs, msg=row["file"])
            rows.append(row)
            sums = [a + b for a, b in zip(sums, figures)]
        cut, rapids, entries = (
            figure / sum(float(row[column]) for row in rows) for figure, column in
            zip(sums, ["unlinked_cut_mm", "unlinked_rapid_mm", "tool_centre_regions"]))
        print(f"cutting {cut:.3f} and rapids {rapids:.3f} of unlinked; {entries:.2f} entries each")
        self.assertLessEqual(cut, 1.2)
        self.assertLessEqual(rapids, 0.1)
        self.assertLessEqual(entries, 2)

    def test_step_over_90(self):
        self.check("tool_diameter_mm", 0.9, "grbl")

    def test_big_tool(self):
        self.check("big_tool_mm", 0.4, "linuxcnc")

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
    unittest.main()
