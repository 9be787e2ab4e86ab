"""Written G-code must do on firmware what its original does."""

import json
import unittest

from harness import ROOT, Case, estimate, run

EXAMPLES = ROOT / "examples/machines"
CONFIG = (EXAMPLES / "printer.cfg").read_text()
MK3 = 'M862.3 P "MK3S"|'


class WritingCase(Case):
    """Programs have a '|' between their lines."""

    def document(self, program):
        return self.write("a.gcode", program.replace("|", "\n") + "\n")

    def plan(self, program, dialect, target, *options):
        return run("plan", self.document(program), "--dialect", dialect, "--target", target,
                   *options)

    def written(self, program, dialect, target=None, *options):
        """The lines after the heading. The diagnostics are left in `said`."""
        result = self.plan(program, dialect, target or dialect, *options)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.said = result.stderr
        lines = result.stdout.splitlines()
        return "|".join(lines[3 if lines[0].startswith(";FLAVOR") else 1:])

    def assert_kept(self, program, dialect, *options):
        self.assertEqual(self.written(program, dialect, dialect, *options), program)

    def extrusion(self, program, *options):
        return estimate(self.document(program), *options)["extrusion_mm"]


class Modes(WritingCase):
    def test_a_macro_finds_the_modes_of_the_original(self):
        for program in ("G90|M82|BEGIN|G92 E0|G1 X50 Y50 Z0.3 F3000|G1 X80 E1",
                        "M82|G1 X1 E5 F600|G1 X2 E7|PURGE|G1 X3 E8",
                        "M83|G1 X1 Z1 F600|G91|G1 Z1|LIFT|G1 Z2 E1|G90",
                        "M83|M220 S50|M221 S92.5|G1 X1 E1 F600|PURGE|G1 X2 E1",
                        "G1 X1 F600|G1 F900|PURGE"):
            self.assert_kept(program, "klipper")

    def test_what_a_macro_sets_stays_in_force(self):
        self.assert_kept("PRINT_START|G1 X1 E2|G1 X2 E3 F1500|PARK|G1 X3|PARK|G1 X4 F1500",
                         "klipper")
        self.assert_kept("G1 X1 F600|PARK|SAVE_GCODE_STATE|G1 X2 F900|RESTORE_GCODE_STATE|G1 X3",
                         "klipper")

    def test_a_mode_that_nothing_gives_is_written_as_it_was_planned(self):
        self.assertEqual(self.written("G1 X1 E2 F600", "klipper"), "M82|G1 X1 E2 F600")

    def test_units_and_the_plane_are_put_back_for_a_command(self):
        self.assertEqual(self.written("G20|G1 X1 F10|M810|G1 X2", "marlin"),
                         "G1 X25.4 F254|G20|M810|G21|G1 X50.8")
        self.assertEqual(self.written("G18|CURVE", "klipper"), "G18|CURVE|G17")

    def test_marlins_retraction_is_in_inches_under_g20(self):
        self.assertAlmostEqual(self.extrusion("G20|M207 S0.1 F60|G10", "--dialect", "marlin"),
                               -2.54)

    def test_another_firmwares_macro_finds_them_too(self):
        self.assertEqual(
            self.written("M82|M221 S90|G1 X1 E5 F600|G29|G1 X2 E6", "marlin", "klipper"),
            "M221 S90|M82|G1 X1 E5 F600|G29|M221 S90|G90|M82|G92 E5|G1 X2 E6 F600")

    def test_marlin_gets_whole_percentages(self):
        self.assertEqual(self.written("M83|M221 S99.6|G1 X1 E10 F600", "klipper", "marlin"),
                         "M221 S100|M83|G1 X1 E9.96 F600")

    def test_only_klipper_applies_the_flow_to_a_retraction(self):
        machine = ["--machine", EXAMPLES / "printer.cfg"]
        for dialect, filament in (("klipper", -0.3), ("marlin", -0.6)):
            self.assertAlmostEqual(self.extrusion("M221 S50|G10", "--dialect", dialect, *machine),
                                   filament)
        self.assertEqual(self.written("M221 S50|G10|G1 X1 F600", "marlin", "klipper", *machine),
                         "M221 S50|M221 S100|G10|M221 S50|G1 X1 F600")

    def test_a_restart_restates_them(self):
        self.assertEqual(
            self.written("M82|M220 S50|M221 S90|G1 X1 Y2 Z3 E5 F600|G1 X2 E6", "marlin", "marlin",
                         "--restart-line", 5).split("|")[-2:],
            ["G92 E5", "G1 X2 Y2 Z3 E6 F600"])


class Words(WritingCase):
    def test_a_repeated_position_is_kept(self):
        for between in ("M486 S0|G1 X9 Y9 Z2|M486 S1", "G1 X9 Y9 Z2|M48 X50 Y50"):
            self.assert_kept(f"G1 X1 Y1 Z1 F600|{between}|G1 X9 Y9 Z2|G1 X9 Y5", "marlin")

    def test_a_semicolon_can_be_text(self):
        for dialect, command in (("klipper", 'RESPOND MSG="a;b"'), ("klipper", "SAY A='x;\"y' B=2"),
                                 ("klipper", r'SAY A="x\";y"'), ("marlin", r"M117 a\;b")):
            self.assertEqual(self.written(f"{command} ; it's \"a\" note; too", dialect), command)
        self.assertEqual(self.written("SAY A=1 ; it's;|M117 it's ; it's", "klipper"),
                         "SAY A=1|M117 it's")
        self.assertEqual(self.extrusion('M83|M291 P"a;b" G1 E2 F60', "--dialect", "reprap"), 2)

    def test_a_macros_argument_may_be_quoted(self):
        program = 'SET_GCODE_OFFSET Z="2" # Z=5|G1 Z1 F600'
        self.assertEqual(estimate(self.document(program), "--dialect", "klipper")["end"]["z"], 3)


class ExtrusionModes(WritingCase):
    LIFTED = "M83|G91|G1 Z1 F600|G90|G1 X1 E1|G1 X2 E1"

    def test_an_mk3_keeps_its_mode_at_g90(self):
        for mark, filament in ((MK3, 2), ("M115 U3.13.2|", 2), ("; printer_model = MK2.5S|", 2),
                               ('M862.3 P "MK3.9"|', 1), ("; printer_model = MK4|", 1), ("", 1)):
            self.assertEqual(self.extrusion(mark + self.LIFTED), filament, mark)

    def test_the_machine_can_say_so(self):
        report = (EXAMPLES / "marlin.txt").read_text()
        stealth = "echo:Maximum feedrates - stealth (mm/s):\necho:  M203 X100 Y100 Z12 E120\n"
        for text, filament in ((report, 1), (report + stealth, 2)):
            machine = self.write("printer.txt", text)
            self.assertEqual(self.extrusion(self.LIFTED, "--machine", machine), filament)

    def test_the_words_are_right_for_both_firmwares(self):
        self.assert_kept(self.LIFTED, "marlin")
        self.assertIn("G90|M83|G1 X1 E1|G1 X2 E1",
                      self.written(MK3 + self.LIFTED, "marlin", "klipper"))

    def test_klipper_starts_an_extruder_at_zero_and_full_flow(self):
        for change in ("T1", "ACTIVATE_EXTRUDER EXTRUDER=extruder1"):
            program = f"M82|M221 S200|G1 X1 E5 F600|{change}|G1 X2 E6"
            self.assertEqual(self.extrusion(program, "--dialect", "klipper"), 16)
            self.assert_kept(program, "klipper")
            self.assertIn("T1|M221 S100|G90|M82|G92 E5|G1 X2 E11",
                          self.written(program, "klipper", "marlin"))
        self.assertEqual(self.extrusion("M82|G1 E5 F600|T0|G1 E6", "--dialect", "klipper"), 6)


class Commands(WritingCase):
    def test_klipper_is_not_told_to_release_some_motors(self):
        for dialect, command in (("marlin", "M84 E"), ("marlin", "M18 X Y"), ("marlin", "M84 S600"),
                                 ("klipper", "M84 E")):
            self.assertEqual(self.written(f"{command}|G4 P1", dialect, "klipper"), "G4 P1")
            self.assertIn("releases every motor", self.said)
        self.assertEqual(self.written("M84|M84 X Y Z E", "marlin", "klipper"), "M84|M84 X Y Z E")

    def test_junction_deviation_stays_within_marlins_range(self):
        for speed, command in ((1, "M205 J0.01"), (100, "M205 J0.3")):
            self.assertEqual(
                self.written(f"SET_VELOCITY_LIMIT SQUARE_CORNER_VELOCITY={speed}", "klipper",
                             "marlin", "--machine", "corexy-350", "--trust-program-limits"),
                command)
            self.assertIn("the nearest that it has", self.said)
        self.assertEqual(self.written("M205 J0.5|M205 J0 S0|M205 J0.3", "marlin", "marlin",
                                      "--trust-program-limits"), "M205 S0|M205 J0.3")

    def test_grbl_gets_mist_only_if_it_was_built_with_it(self):
        settings = (EXAMPLES / "grbl.txt").read_text()
        for options, commands in (("V", "M8|M9|M2"), ("VM", "M7|M8|M9|M2")):
            machine = self.write("grbl.txt", f"{settings}[OPT:{options},15,128]\n")
            self.assertEqual(self.written("M7|M8|M9|M2", "grbl", "grbl", "--machine", machine),
                             commands)
            self.assertEqual("M7" in self.said, options == "V")

    def test_klipper_gets_a_pause_that_it_has(self):
        for dialect in ("marlin", "klipper"):
            for section, command in (("[pause_resume]", "PAUSE"),
                                     ("[filament_switch_sensor a]", "PAUSE"),
                                     ("[gcode_macro m600]\ngcode: PAUSE", "M600")):
                machine = self.write("printer.cfg", f"{CONFIG}{section}\n")
                self.assertEqual(self.written("M600", dialect, "klipper", "--machine", machine),
                                 command)
            result = self.plan("M600", dialect, "klipper", "--machine", EXAMPLES / "printer.cfg")
            self.assertEqual((result.returncode, result.stdout), (1, ""))
            self.assertIn("add [pause_resume]", result.stderr)
        self.assert_kept("M600", "klipper")
        self.assertIn("prints on past M600", self.said)
        self.assert_kept("PAUSE", "klipper", "--machine", EXAMPLES / "printer.cfg")
        self.assertIn("prints on past PAUSE", self.said)

    def test_a_wait_for_heat_is_for_the_same_sides(self):
        self.assertEqual(self.written("M109 S180|M190 S40|M109 S0", "klipper", "marlin"),
                         "M109 R180|M190 R40|M109 S0")
        self.assertEqual(
            self.written("M109 S200|M109 S170|M109 R160|M140 S60|M190 S20", "marlin", "klipper"),
            "M109 S200|M104 S170|TEMPERATURE_WAIT SENSOR=extruder MINIMUM=169|M109 S160|"
            "M140 S60|M140 S20|TEMPERATURE_WAIT SENSOR=heater_bed MINIMUM=19")
        self.assertEqual(self.written("M109 R170|M190 R40", "klipper"), "M109 S170|M190 S40")
        self.assertIn("would turn the heater off", self.said)

    def test_a_standby_temperature_is_no_target(self):
        self.assertEqual(self.written("M140 R40|G4 P1", "reprap", "marlin"), "G4 P1")


class RestartedShift(WritingCase):
    def restated(self, before, *options):
        program = f"G0 X1 Y2 Z20|{before}|G0 X5|G92.3|G0 Z-1|M2"
        lines = self.written(program, "linuxcnc", "linuxcnc", "--restart-line",
                             3 + before.count("|"), *options).split("|")
        return "|".join(lines[1:next(i for i, line in enumerate(lines) if line.startswith("G0"))])

    def test_a_suspended_offset_is_stored_again(self):
        for before, lines in (("G92 Z0|G92.2", "G92.3|G52 Z20|G92.2"),
                              ("G52 X3 A4|G92.2|G92.2", "G92.3|G52 X3 A4|G92.2"),
                              ("G92 X0|G92.2|G92 Z0|G92.2", "G92.1|G52 Z20|G92.2")):
            self.assertEqual(self.restated(before), lines)

    def test_the_controllers_own_offset_is_left_as_the_program_left_it(self):
        setup = self.write("setup.json", json.dumps({"g92_offset": {"x": 7}}))
        for before, lines in (("G92.2", "G92.2"), ("G92.1", "G92.1"),
                              ("G92.2|G92 Z0", "G92.1|G92 Z0")):
            self.assertEqual(self.restated(before, "--setup", setup), lines)


if __name__ == "__main__":
    unittest.main()
