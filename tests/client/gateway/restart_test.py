"""Restarting a job: its preamble and its checkpoint."""

import json
import unittest

from gateway import START, GatewayCase, layers
from harness import ROOT, run
from marlin import Marlin

MILL = ROOT / "examples/machines/linuxcnc/mill.ini"
IN_CUT = "G0 X1 Y2 Z-3"


def failing_at(count):
    firmware = Marlin(on_command=lambda _: len(firmware.executed) == count and firmware.halt())
    return firmware


class Print(GatewayCase):
    def setUp(self):
        super().setUp()
        self.job = [self.write("a.gcode", START + layers(10)), "--machine", "marlin-220"]
        preamble = self.write("p", "G92 Z{stopped_z}\nM109 S{tool_temperature} ; wait\nG28 X Y\n"
                                   "G0 X{x} Y{y} Z{z}")
        self.restart = ["--restart-layer", 3, "--preamble", preamble]

    def lose_power_in_layer_3(self):
        self.stream(failing_at(110), status=3)
        record = self.checkpoint()
        self.assertEqual((record["layer"], record["z"]), (3, 0.6))
        return record

    def test_the_preamble_has_the_height_that_it_stopped_at_and_the_one_to_go_on_from(self):
        self.lose_power_in_layer_3()
        executed = self.stream(Marlin(), *self.restart)
        self.assertEqual(executed[:4], ["G92 Z0.6", "M109 S200", "G28 X Y", "G0 X49 Y11 Z0.4"])
        self.assertEqual(sum(" E0.05" in command for command in executed), 8 * 40)
        self.assertNotIn("G28", executed)
        self.assertEqual((self.checkpoint()["restarted"], self.checkpoint()["time_s"]),
                         (True, None))

    def test_a_machine_that_takes_nothing_leaves_the_record_as_it_was(self):
        record = self.lose_power_in_layer_3()
        firmware = Marlin()
        firmware.mute = True
        self.stream(firmware, *self.restart, "--device-timeout", 0.5, status=3, message="answer")
        self.assertEqual(self.checkpoint(), record)

    def test_a_preamble_that_has_moved_nothing_leaves_the_record_as_it_was(self):
        record = self.lose_power_in_layer_3()
        self.stream(failing_at(2), *self.restart, status=3)
        self.assertEqual(self.checkpoint(), record)

    def test_a_preamble_that_is_cut_off_keeps_the_place_and_not_the_height(self):
        self.lose_power_in_layer_3()
        self.stream(failing_at(3), *self.restart, status=3)
        record = self.checkpoint()
        self.assertEqual((record["layer"], record["source"], record["z"]), (3, 89, None))
        self.stream(Marlin(), *self.restart, status=2, message="has no height")

    def refused(self, message, *options):
        firmware = Marlin()
        self.stream(firmware, *(options or self.restart), status=2, message=message)
        self.assertEqual(firmware.fullest, 0)

    def test_the_height_of_another_job_or_machine_is_not_used(self):
        self.refused("cannot be read")
        self.lose_power_in_layer_3()
        self.write("a.gcode", START + layers(11))
        self.refused("another document")
        self.job = [self.write("renamed.gcode", START + layers(10)), "--machine", "corexy-350",
                    "--target", "marlin"]
        self.refused("another machine")
        self.job[2] = "marlin-220"
        self.assertEqual(self.stream(Marlin(), *self.restart)[0], "G92 Z0.6")

    def test_a_layer_or_a_height_that_does_not_fit_is_refused(self):
        self.lose_power_in_layer_3()
        for layer in (2, 5):
            self.refused(f"the restart is in layer {layer}", "--restart-layer", layer,
                         *self.restart[2:])
        self.refused("not at that height", *self.restart, "--coord-scale", 2)
        self.stream(Marlin(), "--restart-layer", 4, *self.restart[2:], message="was moving")

    def test_without_layers_the_heights_must_fit(self):
        self.write("a.gcode", START + layers(10).replace(";LAYER", ";"))
        self.stream(failing_at(110), status=3)
        self.refused("prints at Z0.2", "--restart-line", 10, *self.restart[2:])
        self.refused("prints at Z2", "--restart-line", 400, *self.restart[2:])
        self.stream(Marlin(), "--restart-line", self.checkpoint()["source"], *self.restart[2:])

    def test_a_version_1_checkpoint_opens_and_gets_the_checks_that_it_allows(self):
        released = (ROOT / "tests/promises/0.1.0/checkpoint.json").read_text()
        for change, message in (({"document": "b.gcode"}, "another document"),
                                ({"z": 23.7}, "not at that height"),
                                ({"layer": 9, "source": 350, "z": 1.8}, "restart is in layer 3"),
                                ({"layer": 2, "source": 80, "z": 23.7}, "prints at Z0.6"),
                                ({"version": 3}, "a later version")):
            self.write("checkpoint.json", json.dumps(json.loads(released) | change))
            self.refused(message)
        self.write("checkpoint.json", released)
        self.assertEqual(self.stream(Marlin(), *self.restart)[0], "G92 Z0.6")

    def restart_after(self, start, preamble, machine="generic-printer"):
        text = f"M83\n{start}\nG1 X10 Y10 E1 F600\nT1\nG1 X20 E2\n;LAYER:0\nG1 Y20 E3\nM104 S0\n"
        return run("plan", self.write("b.gcode", text), "--to", "gcode", "--restart-layer", 1,
                   "--machine", machine, "--preamble", self.write("q", preamble))

    def test_the_tool_in_use_is_selected_and_heated(self):
        heat = "T{tool}\nM109 S{tool_temperature}"
        changer = self.write("mmu.json", '{"filament_changer": true, "max_velocity": 100, '
                                         '"axes": {"x": {}, "y": {}, "e": {}}}')
        two_heaters = "M104 S200\nM104 T1 S240"
        for result, lines in ((self.restart_after(two_heaters, heat), "T1\nM109 S240"),
                              (self.restart_after("M104 S200", heat, changer), "T1\nM109 S200")):
            self.assertTrue(result.stdout.startswith(lines), result)
        self.assertIn("with T{tool}", self.restart_after("M104 S200", "G28 X ; T{tool}").stderr)
        self.assertIn("when a macro heats", self.restart_after("PRINT_START", heat).stderr)


class Mill(GatewayCase):
    def restart(self, before, preamble=None, after="G1 X5 F60", machine=MILL):
        program = self.write("a.ngc", f"G21 G90\n{before}\n{after}\nM2\n")
        options = [] if preamble is None else ["--preamble", self.write("p", preamble)]
        return run("plan", program, "--to", "gcode", "--restart-line", 3 + before.count("\n"),
                   "--machine", machine, *options)

    def test_a_file_can_begin_with_a_preamble(self):
        lines = self.restart(f"T1 M6 G43 H1\n{IN_CUT}\nM4 S900 M8",
                             "{modes}\n{start_spindle}\n{start_coolant}\nG0 Z{work_z}"
                             ).stdout.splitlines()
        self.assertIn(" G43 H1", lines[0])
        self.assertEqual(lines[1:4], ["M4 S900", "M8", "G0 Z-3"])

    def test_a_stock_grbl_is_sent_no_mist(self):
        for machine, start in ((MILL, "M7\nM8\n"), (ROOT / "examples/machines/grbl.txt", "M8\n")):
            result = self.restart("G0 X1 Y2 Z-3\nM7\nM8", "{start_coolant}", machine=machine)
            self.assertTrue(result.stdout.startswith(start), result)

    def test_a_spindle_that_has_no_speed_is_started_too(self):
        result = self.restart(f"M3\n{IN_CUT}", "{start_spindle}")
        self.assertTrue(result.stdout.startswith("M3\n"), result)
        self.assertIn("the spindle on", result.stderr)

    def test_without_a_preamble_it_is_warned_of(self):
        self.assertIn("wherever the tool stands", self.restart(IN_CUT).stderr)

    def test_an_axis_is_restated_only_where_the_program_has_placed_it(self):
        for before, after, move in ((f"{IN_CUT} A90", "G0 X8", "G0 X8 Y2 Z-3 A90"),
                                    (f"{IN_CUT}\nG53 G0 Z0", "G0 X8", "G0 X8 Y2"),
                                    (f"{IN_CUT}\nG28 Z9", "G0 X8", "G0 X8 Y2"),
                                    (IN_CUT, "T2 M6\nG0 X8", "G0 X8")):
            lines = self.restart(before, after=after, machine="generic-mill").stdout.splitlines()
            self.assertEqual(lines[-2:], [move, "M2"])

    def test_a_preamble_that_would_go_to_another_place_is_refused(self):
        for before, preamble, cause in (
                (f"G55 {IN_CUT}", "G21 ; {modes}\nG0 X{work_x}", "p:2: '{work_x}' counts from G55"),
                (f"G92 Z9\n{IN_CUT}", "{modes}\nG0 Z{work_z}", "p:2: '{work_z}' counts from a G92"),
                (f"{IN_CUT}\nG53 G0 Z0", "{modes}\nG0 Z{work_z}", "has not been given"),
                (IN_CUT, "G53 G0 X{x}", "p:1: '{x}' is in mm"),
                (IN_CUT, "{modes}\nG20\nG0 X{work_x}", "is in mm"),
                (f"{IN_CUT} A90", "{modes}\nG0 X{work_x} (A{a})", "has turned a")):
            result = self.restart(before, preamble, machine="generic-mill")
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(cause, result.stderr)
        result = self.restart(f"{IN_CUT} A90", "G21\nG0 A{work_a}", machine="generic-mill")
        self.assertTrue(result.stdout.startswith("G21\nG0 A90\n"), result)


if __name__ == "__main__":
    unittest.main()
