"""Restarting a job: its preamble and its checkpoint."""

import unittest

from firmware import Marlin
from gateway import START, GatewayCase, layers
from harness import ROOT, output_of, run


def failing_at(count):
    firmware = Marlin(on_command=lambda _: len(firmware.executed) == count
                      and firmware.say("Error:Printer halted"))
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

    def test_a_preamble_that_is_cut_off_keeps_the_place_and_not_the_height(self):
        self.lose_power_in_layer_3()
        self.stream(failing_at(3), *self.restart, status=3)
        record = self.checkpoint()
        self.assertEqual((record["layer"], record["source"], record["z"]), (3, 89, None))
        self.stream(Marlin(), *self.restart, status=2, message="has no height")

    def test_the_height_of_another_job_is_not_used(self):
        self.stream(Marlin(), *self.restart, status=2, message="cannot be read")
        self.lose_power_in_layer_3()
        self.job[0] = self.write("b.gcode", START + layers(10))
        self.stream(Marlin(), *self.restart, status=2, message="another document")


class Mill(GatewayCase):
    def job_with(self, line):
        program = f"G21 G90 {line}\nG0 X1 Y2 Z-3\nM4 S900 M8\nG1 X5 F60\nM2\n"
        return ["plan", self.write("a.ngc", program), "--to", "gcode", "--restart-line", 4,
                "--machine", ROOT / "examples/machines/linuxcnc/mill.ini"]

    def test_a_file_can_begin_with_a_preamble(self):
        preamble = self.write("p", "{modes}\n{start_spindle}\n{start_coolant}\nG0 Z{work_z}")
        lines = output_of(*self.job_with("T1 M6 G43 H1"), "--preamble", preamble).splitlines()
        self.assertIn(" G43 H1", lines[0])
        self.assertEqual(lines[1:4], ["M4 S900", "M8", "G0 Z-3"])

    def test_without_one_it_is_warned_of(self):
        self.assertIn("wherever the tool stands", run(*self.job_with("")).stderr)

    def test_work_coordinates_are_refused_where_they_would_mean_another_place(self):
        preamble = self.write("p", "G0 X{work_x}\nG0 Z{work_z}")
        for line, cause in (("T1 M6 G43 H1", "p:1: '{work_x}' counts from G43"),
                            ("G92 Z90", "p:2: '{work_z}' counts from a G92")):
            result = run(*self.job_with(line), "--preamble", preamble)
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
