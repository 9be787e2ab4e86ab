"""Cycle times against LinuxCNC's, with every plan checked from outside. Prints the table."""

import statistics
import subprocess
import sys
import unittest

from harness import SHARED, Case, output_of, require_shared, table

MILL = SHARED / "corpus/mill"
BLEND = ["--tolerance", "0.05"]


class CycleTimes(Case):
    def check(self, column, machine, options, checks, mean, each):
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
        self.assertLessEqual(measured, mean)
        self.assertLessEqual(max(ratios.values()), each)

    def test_exact_stop(self):
        self.check("g61_1_s", "mill", ["--path-mode", "exact-stop"],
                   ["--tolerance", "0", "--exact-stop"], mean=1, each=1.05)

    def test_exact_path(self):
        self.check("g61_s", "mill", ["--path-mode", "exact-path"], ["--tolerance", "0"],
                   mean=1, each=1)

    def test_blend(self):
        self.check("g64_p05_s", "mill", BLEND, BLEND, mean=0.89, each=1)

    def test_best_effort(self):
        self.check("g64_p05_s", "mill", [*BLEND, "--effort", "best"], BLEND, mean=0.865, each=1)

    def test_jerk(self):
        self.check("jerk_p05_s", "mill-jerk", BLEND, BLEND, mean=0.45, each=1)


if __name__ == "__main__":
    require_shared()
    unittest.main()
