"""Cycle times against LinuxCNC's, with every plan checked from outside. Prints the table.

No ratio may be worse than the one that docs/figures.md gives.
"""

import re
import statistics
import subprocess
import sys
import unittest

from harness import ROOT, SHARED, Case, output_of, require_shared, table

MILL = SHARED / "corpus/mill"
BLEND = ["--tolerance", "0.05"]


def documented(heading):
    """One column of the docs' table, by program."""
    section = (ROOT / "docs/figures.md").read_text(encoding="utf-8").split("\n## ")[1]
    rows = [re.findall(r"\| \**([^|*]+)\** ", line)
            for line in section.splitlines() if line.startswith("| ")]
    return {row[0]: float(row[rows[0].index(heading)]) for row in rows[1:]}


class CycleTimes(Case):
    def check(self, column, machine, options, checks, heading):
        machine, plan = SHARED / f"machines/{machine}.json", self.folder / "plan.csv"
        ratios = {}
        for row in table(MILL / "expected.tsv"):
            output_of("plan", MILL / row["file"], "--machine", machine, *options, "-o", plan)
            verdict = subprocess.run(
                [sys.executable, "-B", SHARED / "tools/check_plan.py", MILL / row["file"], plan,
                 "--machine", machine, *checks], capture_output=True, text=True, check=False)
            self.assertEqual(verdict.returncode, 0, row["file"] + verdict.stdout + verdict.stderr)
            ratios[row["file"]] = float(verdict.stdout.split()[1]) / float(row[column])
        measured = statistics.geometric_mean(ratios.values())
        print(f"{machine.stem} {' '.join(options)}: mean {measured:.3f};",
              ", ".join(f"{name} {ratio:.3f}" for name, ratio in ratios.items()))
        claims = documented(heading)
        self.assertLessEqual(round(measured, 3), claims["Geometric mean"])
        for name, ratio in ratios.items():
            self.assertLessEqual(round(ratio, 3), claims[name.partition(".")[0]], name)

    def test_exact_stop(self):
        self.check("g61_1_s", "mill", ["--path-mode", "exact-stop"],
                   ["--tolerance", "0", "--exact-stop"], heading="Exact stop")

    def test_exact_path(self):
        self.check("g61_s", "mill", ["--path-mode", "exact-path"], ["--tolerance", "0"],
                   heading="Exact path")

    def test_blend(self):
        self.check("g64_p05_s", "mill", BLEND, BLEND, heading="Blend, 0.05 mm")

    def test_best_effort(self):
        self.check("g64_p05_s", "mill", [*BLEND, "--effort", "best"], BLEND,
                   heading="The same, best effort")

    def test_jerk(self):
        self.check("jerk_p05_s", "mill-jerk", BLEND, BLEND,
                   heading="Blend, 0.05 mm, 10,000 mm/s³")


if __name__ == "__main__":
    require_shared()
    unittest.main()
