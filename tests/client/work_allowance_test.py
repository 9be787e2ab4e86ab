"""A few bytes cannot ask for hours of work, and a large document is allowed more."""

import lzma
import resource
import unittest

from harness import ROOT, Case, run

MILL = "G21 G90 G61 F60000\n"
TURNS = "G2 X0 Y0 I15 P10000\n"
PECKS = "G83 X0 Z-10 R0 Q0.001\n"


def repeated(count, lines):
    return f"o1 repeat [{count}]\n{lines}o1 endrepeat\nM2\n"


def stop_a_runaway():
    """Only ends a failing test. Each of these jobs would take many minutes, or hours."""
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))


class Refusing(Case):
    def assert_refused(self, text, *arguments, command="estimate", line=r"\d+"):
        result = run(command, self.write("job", text), *arguments, preexec_fn=stop_a_runaway)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertRegex(result.stderr, rf"job:{line}: error: .*\[too-large\]")
        return result

    def test_turns_in_a_loop_by_every_command(self):
        for command in ("validate", "estimate", "plan"):
            self.assert_refused(MILL + repeated(10000, TURNS), command=command, line=3)

    def test_turns_without_a_loop(self):
        self.assert_refused(MILL + TURNS * 2000)

    def test_turns_in_subroutines(self):
        self.assert_refused(MILL + f"o1 sub\n{TURNS}o1 endsub\no2 sub\n" + "o1 call\n" * 50
                            + "o2 endsub\n" + "o2 call\n" * 50)

    def test_turns_on_a_printer(self):
        self.assert_refused("G1 F6000\n" + "G2 I15 P9999\n" * 5000, "--dialect", "marlin")

    def test_turns_before_a_restart(self):
        self.assert_refused(MILL + TURNS * 2000, "--restart-time", 1e6, command="plan")

    def test_a_fine_tolerance_costs_more(self):
        text = MILL + "G2 I15 P1500\n" * 20
        self.assertEqual(run("validate", self.write("a.ngc", text)).returncode, 0)
        self.assert_refused(text, "--tolerance", 1e-5)

    def test_a_short_run_is_also_timed_in_exact_stop(self):
        self.assert_refused("G21 G64 F60000\n" + TURNS * 50)

    def test_pecks_on_short_lines(self):
        self.assert_refused(MILL + PECKS + "X1\nX0\n" * 50000)

    def test_holes_on_short_lines(self):
        self.assert_refused(MILL + "G81 X0 Z-1 R0\n" + "X1 L10000\n" * 50000)

    def test_best_effort_in_a_loop(self):
        self.assert_refused("G21 G91 F6000\n" + repeated(1000000, "G1 X9 Y9\nX-9 Y-9\n"),
                            "--effort", "best")

    def test_arcs_that_a_writer_cuts(self):
        text = "G21 G64 F60000\n" + "G1 X1\nX0\n" * 200 + "G2 I15 P10000\n" * 12
        self.assertEqual(run("validate", self.write("a.ngc", text)).returncode, 0)
        self.assert_refused(text, "--to", "jsontoolpath", "--arc-tolerance", 1e-4, "-o",
                            "/dev/null", command="plan")

    def test_layers_of_a_pocket(self):
        self.assert_refused((ROOT / "examples/tray.dxf").read_bytes(), "--tool-diameter", 3,
                            "--depth", 90, "--step-down", 0.01, "--tolerance", 1e-5)

    def test_points_that_a_deck_asks_for(self):
        deck = "&TOOLPATH name='a', command_string='[[\"dwell\", 9]]', plotfile_dt=1e-7 /\n"
        self.assert_refused(deck, "--to", "plotfile", "-o", "/dev/null", command="plan")

    def test_packing_buys_no_work(self):
        self.assert_refused(lzma.compress((MILL + "G2 I15 P2\n" * 2000000).encode()))


class Allowing(Case):
    def status(self, text):
        return run("validate", self.write("a.ngc", text)).returncode

    def test_a_large_document_may_have_more_chords(self):
        circles = MILL + "G2 I600\n" * 30000
        self.assertEqual(self.status(circles), 1)
        self.assertEqual(self.status(circles.replace("I600", "X0.0000 Y0.0000 I600.0000")), 0)

    def test_a_long_subroutine_may_be_called_many_times(self):
        body = f"G1 X1 ({'-' * 999})\nG1 X0\n" * 25000
        self.assertEqual(self.status(f"{MILL}o2 sub\n{body}o2 endsub\n"
                                     + repeated(14, "o2 call\n")), 0)


if __name__ == "__main__":
    unittest.main()
