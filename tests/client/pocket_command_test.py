"""Pockets drawings through the command, and reads the programs that it writes."""

import json
import unittest

from drawings import dxf, wavy_ring
from harness import ROOT, Case, estimate, output_of, run, server

TRAY = [ROOT / "examples/tray.dxf", "--tool-diameter", "6"]


class Pocket(Case):
    def program(self, *arguments, target="grbl"):
        result = run("plan", *arguments, "--to", "gcode", "--target", target)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        lines = result.stdout.splitlines()[1:]
        return [line for line in lines if not line.startswith(("G64", "; note"))]

    def test_the_tool_rises_then_crosses_then_descends(self):
        for target in ("grbl", "linuxcnc"):
            lines = self.program(*TRAY, target=target)
            self.assertEqual(lines[:3], ["G54", "G0 Z5", "M3 S12000"])
            self.assertRegex(lines[3], r"^G0 X[\d.]+ Y[\d.]+$")
            self.assertEqual(lines[4:6], ["G0 Z0.5", "G1 Z0 F200"])
            self.assertEqual(lines[-3:], ["G0 Z5", "M5", "M2"])

    def test_the_first_height_is_the_safe_one_wherever_the_plan_starts(self):
        x, y = (word[1:] for word in self.program(*TRAY)[3].split()[1:])
        for z in (5, 80):
            lines = self.program(*TRAY, "--start-coord", f"{x},{y},{z}")
            self.assertEqual(lines[1], "G0 Z5")
            self.assertRegex(lines[3], r"^G0 X[\d.]+ Y[\d.]+$")

    def test_a_tool_of_the_table_is_loaded_with_its_length_and_diameter(self):
        job = [TRAY[0], "--machine", ROOT / "examples/machines/linuxcnc/mill.ini", "--tool", 1,
               "--coolant", "flood", "--spin-up", 2.5]
        lines = self.program(*job, target="linuxcnc")
        self.assertEqual(lines[:7],
                         ["G54", "T1 M6", "G43 H1", "G0 Z5", "M3 S12000", "M8", "G4 P2.5"])
        self.assertEqual(lines[-4:], ["G0 Z5", "M5", "M9", "M2"])
        summary = estimate(*job)
        self.assertEqual(summary["bounds"]["min"]["z"], -100 + 42.5 - 1)
        self.assertEqual(summary["pocket"]["unreachable_area_mm2"],
                         estimate(*TRAY)["pocket"]["unreachable_area_mm2"])
        self.assertIn("gives 6 mm for tool 1", run("estimate", *job, "--tool-diameter", 4).stderr)
        self.assertIn("tool 9 is not in", run("estimate", *job[:4], 9).stderr)

    def test_sizes_and_feeds_may_be_in_inches(self):
        self.assertEqual(
            self.program(TRAY[0], "--tool-diameter", "0.25in", "--feed", "30in", "--depth", "2mm"),
            self.program(TRAY[0], "--tool-diameter", "6.35", "--feed", "762", "--depth", "2"))
        self.assertEqual(run("estimate", TRAY[0], "--tool-diameter", "1/4in").returncode, 2)

    def test_work_offsets_move_the_plan_and_not_the_program(self):
        drawing = [self.write("ring.dxf", dxf([wavy_ring(40, 30, 20, 90, 3, 2)])), *TRAY[1:]]
        setup = self.write("setup.json", json.dumps(
            {"work_offsets": [{"system": "G54", "offset": {"x": 100, "y": 50, "z": -60}}]}))
        shifted = [*drawing, "--setup", setup, "--start-coord", "100,50,-60"]
        self.assertEqual(self.program(*shifted), self.program(*drawing))
        self.assertEqual(estimate(*shifted)["bounds"]["min"]["z"], -61)

    def test_the_summary_has_the_pockets(self):
        text = output_of("estimate", *TRAY, "--depth", "3", "--step-down", "2")
        self.assertIn("  Pockets   4; islands: 2\n", text)
        self.assertIn("layers: 2; entries: 4\n", text)
        self.assertRegex(text, r"Area .* mm\^2; the tool cannot reach")
        self.assertRegex(text, r"Rapids .* before ordering")
        self.assertRegex(text, r"Most lost line \d+")

    def test_a_server_gives_the_same_of_every_output(self):
        with server() as running:
            for output in (["segments"], ["gcode"], ["partition", "--ds", "2"],
                           ["plotfile", "--dt", "1"], ["jsontoolpath"]):
                command = ["plan", *TRAY, "--finish", "0.2", "--layers", "tray", "--to", *output]
                self.assertTrue(
                    output_of(*command, "--server", running.address) == output_of(*command), output)

    def test_exit_status(self):
        self.assertEqual(run("estimate", TRAY[0]).returncode, 2)
        self.assertEqual(run("estimate", TRAY[0], "--tool-diameter", "90").returncode, 1)


if __name__ == "__main__":
    unittest.main()
