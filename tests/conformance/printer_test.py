"""Print times against Klipper's own. Prints the table."""

import json
import lzma
import subprocess
import unittest

from harness import SHARED, Case, estimate, output_of, require_shared, table
from streaming import check_streams_in_flat_memory

PRINTS = SHARED / "corpus/printer"
MACHINE = SHARED / "machines/printer.json"


class Prints(Case):
    def unpacked(self, name):
        return self.write("whole.gcode", lzma.decompress((PRINTS / name).read_bytes()))

    def stripped(self, name):
        return self.write("motion.gcode", subprocess.check_output(
            ["sh", PRINTS / "motion_only.sh", self.unpacked(name)]))

    def test_times_are_klippers(self):
        cruising = json.loads(MACHINE.read_text())
        cruising["junction_deviation"]["minimum_cruise_ratio"] = 0.5
        machines = {"klipper_s": MACHINE,
                    "klipper_cruise_ratio_half_s": self.write("half.json", json.dumps(cruising))}
        for row in table(PRINTS / "expected.tsv"):
            path = self.stripped(row["file"])
            for column, machine in machines.items():
                with self.subTest(file=row["file"], column=column):
                    summary, expected = estimate(path, "--machine", machine), float(row[column])
                    print(f"{row['file']} {column}: {summary['duration_s']:.4f} for {expected}")
                    self.assertEqual(summary["moves"], int(row["moves"]))
                    # Klipper's times are given to four decimals.
                    self.assertAlmostEqual(summary["duration_s"], expected, delta=5e-5)

    def test_velocity_steps_give_the_slicers_estimate(self):
        stepping = json.loads(MACHINE.read_text())
        # The slicer gives no time to a firmware retraction.
        del stepping["junction_deviation"], stepping["dialect"], stepping["firmware_retraction"]
        for axis, step in zip("xyze", (5, 5, 0.4, 1)):
            stepping["axes"][axis]["max_velocity_step"] = step
        machine = self.write("steps.json", json.dumps(stepping))
        for row in table(PRINTS / "expected.tsv"):
            if row["file"].startswith("ps_"):
                with self.subTest(row["file"]):
                    ours = estimate(PRINTS / row["file"], "--machine", machine)["duration_s"]
                    print(f"{row['file']} steps: {ours:.0f} for {row['slicer_estimate_s']}")
                    self.assertAlmostEqual(ours / float(row["slicer_estimate_s"]), 1, delta=0.02)

    def test_unstripped_files_plan(self):
        for row in table(PRINTS / "expected.tsv"):
            with self.subTest(row["file"]):
                summary = estimate(self.unpacked(row["file"]), "--machine", MACHINE)
                self.assertGreater(summary["waits"], 0)
                self.assertAlmostEqual(summary["moves"], int(row["moves"]), delta=2)

    def test_wild_files_plan_with_their_dialect_detected(self):
        dialects = {path.name: estimate(path)["dialect"]
                    for path in (PRINTS / "wild").iterdir() if path.suffix != ".tsv"}
        print(dialects)
        self.assertLessEqual(set(dialects.values()), {"marlin", "klipper"})
        self.assertEqual(dialects["orcaslicer.gcode"], "klipper")
        self.assertEqual(dialects["mini_cube_ps2.8.1.bgcode"], "marlin")

    def test_binary_gcode_gives_the_plan_of_its_text_twin(self):
        def rows(suffix):
            plan = output_of("plan", PRINTS / f"wild/mini_cube_ps2.8.1{suffix}")
            # The text has its thumbnails in lines before the commands.
            return [row.partition(",")[2] for row in plan.splitlines()]

        self.assertEqual(rows(".bgcode"), rows(".gcode"))

    def test_the_million_move_file_streams(self):
        check_streams_in_flat_memory(self, self.unpacked("ps_big_gyroid.gcode.xz"),
                                     "--machine", MACHINE)


if __name__ == "__main__":
    require_shared()
    unittest.main()
