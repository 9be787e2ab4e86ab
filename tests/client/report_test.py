"""What the report shows, in headless Chromium."""

import bisect
import csv
import json
import math
import unittest

from harness import ROOT, estimate, output_of, run
from report_page import ReportCase, tower

EXAMPLES = ROOT / "examples"
CORNER = "G21 G64 P0.5\nG1 X100 F3000\nG1 Y100\nM2\n"
WORK = 2


def position_at(segment, time):
    row = {key: float(value) for key, value in segment.items() if key != "kind"}
    span = row["t1"] - row["t0"]
    u = (time - row["t0"]) / span
    return [row[a + "0"] + (row[a + "1"] - row[a + "0"]) * u * u * (3 - 2 * u) +
            span * u * (1 - u) * (row[f"v{a}0"] * (1 - u) - row[f"v{a}1"] * u) for a in "xyz"]


class Paths(ReportCase):
    def test_the_page_holds_the_plan(self):
        job = [EXAMPLES / "bracket.ngc", "--tolerance", 0.3]
        self.show(*job)
        segments = list(csv.DictReader(output_of("plan", *job).splitlines()))
        starts = [float(segment["t0"]) for segment in segments]
        points = self.rows("planned", "time", "x", "y", "z")
        self.assertGreater(len(points), 200)
        for time, *place in points:
            segment = segments[bisect.bisect_right(starts, time) - 1]
            self.assertLess(math.dist(place, position_at(segment, time)), 0.02)
        self.assertIn(f"{estimate(*job)['duration_s']:.3g} s", self.text("#totals"))

    def test_the_colour_follows_the_speed(self):
        self.show(self.write("a.ngc", "G21 G1 X100 F600\nY50 F6000\nM2\n"))
        self.assertEqual(self.text("#top-speed"), "100 mm/s")
        slow, fast = self.colour_at("above", 53, 0), self.colour_at("above", 100, 25)
        self.assertGreater(slow[0], slow[2] + 100)
        self.assertGreater(fast[2], fast[0] + 100)
        self.assertIsNone(self.colour_at("above", 53, 25))
        self.assertIsNotNone(self.colour_at("side", 53, 0))

    def test_zooming_in_shows_the_corner_that_the_plan_cuts(self):
        self.show(self.write("a.ngc", CORNER))
        for _ in range(3):
            self.browser.mouse("mouseWheel", *self.pixel_of("above", 100, 0), deltaX=0, deltaY=-400)
        self.ask("report.above.show()")
        self.assertLess(self.ask("spanOf(report.above.view.x)"), 10)
        self.assertLess(max(self.colour_at("above", 100, 0)), 80)
        self.click("#show-programmed")
        self.assertIsNone(self.colour_at("above", 100, 0))
        miss = min(math.dist(point, (100, 0)) for point in self.rows("planned", "x", "y"))
        self.assertTrue(0.2 < miss < 0.51, miss)

    def test_a_pocket_lies_on_its_drawing(self):
        job = [EXAMPLES / "tray.dxf", "--tool-diameter", 6, "--depth", 2, "--step-down", 1,
               "--machine", EXAMPLES / "machines/linuxcnc/mill.ini"]
        self.show(*job)
        drawn = self.rows("drawing", "x", "y")
        cut = [row for row in self.rows("planned", "x", "y", "pen") if row[2] == WORK]
        self.assertAlmostEqual(min(cut)[0] - min(drawn)[0], 3, delta=0.05)
        self.assertAlmostEqual(max(drawn)[0] - max(cut)[0], 3, delta=0.05)
        self.assertEqual(self.text("#layer-text"), "2 layers")
        self.assertIsNotNone(self.colour_at("above", *min(drawn)))
        self.click("#show-drawing")
        self.assertIsNone(self.colour_at("above", *min(drawn)))

    def test_a_pocket_that_the_tool_does_not_fit_stands_out(self):
        self.show(EXAMPLES / "tray.dxf", "--tool-diameter", 9, "--depth", 1)
        (red, green, _), swept = self.colour_at("above", 130, 35), self.colour_at("above", 12, 35)
        self.assertGreater(red, green + 50)
        self.assertLess(max(swept) - min(swept), 10)
        self.assertIn("does not fit", self.text("#warnings"))

    def test_a_truchas_path_works_where_a_flag_is_set(self):
        self.show(EXAMPLES / "hatch.inp")
        heights = {round(y, 7) for y, pen in self.rows("planned", "y", "pen") if pen == WORK}
        self.assertEqual(heights, {0, 0.0005, 0.001})
        self.assertIn("0.031 units", self.text("#totals"))
        self.assertRegex(self.text("#features"), r"Dwelling\s+0.2 s")
        self.assertRegex(self.text("#losses"), r"command \d+\s+near X")

    def test_jobs_with_little_to_draw(self):
        for text in ("", "G4 P2", "G0 Z5", "G1 A90 F600", "M83\nG1 E5 F60", "G1 X0.000001 F1",
                     "G0 X900000000", "M83\n;LAYER:0\n;LAYER:1\nG1 X1 E1 F60\n;LAYER:2"):
            with self.subTest(text):
                self.show(self.write("a.gcode", text + "\n"))
                self.assertNotRegex(self.text("body"), "NaN|undefined|Infinity|null")


class Times(ReportCase):
    def column(self, chart, start, end):
        column = self.ask(f"report.charts[{chart}].columnOf({start}, {end})")
        return [round(value, 1) for value in
                (column["low"], column["mean"], column["high"], column["limits"][1])]

    def test_speed_and_acceleration_stand_against_their_limits(self):
        self.show(self.write("a.ngc", "G21 G1 X100 F3000\nM2\n"))
        self.assertEqual(self.column(0, 0.01, 0.03), [10, 20, 30, 100])
        self.assertEqual(self.column(0, 1, 1.1), [50, 50, 50, 100])
        self.assertEqual(self.column(1, 0, 0.1), [0, 500, 1000, 1000])
        red, green, _ = self.colour_at("charts[0]", 1, 100)
        self.assertGreater(red, green + 50)
        self.assertRegex(self.text("#axes"), r"X, mm\s+50 of 100\s+1,000 of 1,000\s+0 to 100")

    def test_a_long_job_keeps_its_one_stop_and_its_one_peak(self):
        cruise = "X0.1\n" * 20000
        self.show(self.write("a.ngc", f"G21 G91 G61 G1 F600\n{cruise}G61.1 X0.1\nG61\n{cruise}"
                                      f"X0.1 F720\nF600\n{cruise}" + "G61.1 X9\n" * 12 + "M2\n"))
        self.assertTrue(self.ask("report.model.spotAt(200) && report.model.profile.isSlice["
                                 "countUpTo(report.model.profile.end, 200)]"))
        self.assertEqual(self.column(0, 10, 190)[:3], [10, 10, 10])
        self.assertEqual(self.column(0, 190, 210)[:3], [0, 10, 10])
        self.assertEqual(self.column(0, 390, 410)[:3], [10, 10, 12])

    def test_a_print_has_a_slider_and_times_for_layers_and_features(self):
        job = self.write("a.gcode", tower(5, 60))
        self.show(job)
        self.assertRegex(self.text("#layer-text"), "Layer 3 of 5 · Z 0.6")
        fast = self.colour_at("above", 100, 120)
        self.ask("byId('layer').focus()")
        self.browser.call("Input.dispatchKeyEvent", type="keyDown", key="ArrowRight",
                          windowsVirtualKeyCode=39)
        self.assertRegex(self.text("#layer-text"), "Layer 4 of 5 · Z 0.8 · 6.3")
        self.assertGreater(fast[2], self.colour_at("above", 100, 120)[2] + 50)
        seconds = self.ask("report.model.layers.map((layer) => layer.seconds)")
        self.assertAlmostEqual(sum(seconds), estimate(job)["duration_s"], 1)
        self.assertRegex(self.text("#features"), r"FILL\s+12.\d s[\s\S]*WALL-OUTER\s+9.\d+ s")

    def test_a_click_on_a_loss_goes_to_its_line(self):
        self.show(self.write("a.ngc", "G21 G61.1\nG1 X50 F600\nG1 Y50 F6000 (fast)\nM2\n"))
        self.assertRegex(self.text("#losses tr"), r"line 3\s+G1 Y50 F6000 \(fast\)\s+0.1 s")
        self.click("#losses tr")
        self.assertRegex(self.text("#readout"), "^line 3 .* X50.0")

    def test_a_line_of_a_loop_is_listed_once(self):
        self.show(self.write("a.ngc", "G21 G91 G61.1\no1 repeat [3]\nG1 X50 F6000\nY5 F600\n"
                                      "o1 endrepeat\nM2\n"))
        self.assertRegex(self.text("#losses"), r"^line 3\s.*\s+0.3 s\s+line 4\s.*\s+0.03 s$")

    def test_a_restarted_job_shows_only_the_rest(self):
        self.show(self.write("a.gcode", tower(4, 30)), "--restart-layer", 3)
        self.assertIn("restarted at line", self.text("#subtitle"))
        heights = {round(z, 3) for z, pen in self.rows("planned", "z", "pen") if pen == WORK}
        self.assertEqual(heights, {0.6, 0.8})


class Text(ReportCase):
    def test_the_documents_text_stays_text(self):
        markup = "</script><img src=x onerror=window.ran=1><!--"
        quotes = "\"}]\\u003c @FACTS@ ${1} &amp; \u2028é"
        machine = self.write("m.json", json.dumps(
            {"name": markup, "axes": dict.fromkeys("xyze", {}), "max_acceleration": 500}))
        job = self.write("<b>&lt;.gcode", f"M83\n;TYPE:{markup}\nG1 X9 E1 F600 ;{markup}\n"
                         f";TYPE:{quotes}\nG1 Y9 E1 ;{quotes}\nM206 X1 ;{markup}\n".encode() +
                         b"G1 X0 ;\xff\x1b[2J\n")
        self.show(job, "--machine", machine)
        for place in ("subtitle", "losses", "features", "warnings"):
            self.assertIn(markup, self.text("#" + place))
        for place in ("losses", "features"):
            self.assertIn(quotes, self.ask(f"byId('{place}').textContent"))
        self.assertIn("ÿ [2J", self.text("#losses"))
        self.assertEqual(self.ask("[document.title, document.images.length, 'ran' in window]"),
                         [job.name, 0, False])

    def test_the_option_and_the_extension_agree_and_a_fault_leaves_no_page(self):
        job = self.write("a.ngc", CORNER)
        self.show(job)
        self.assertEqual(self.page.read_text(), output_of("plan", job, "--to", "report"))
        result = run("plan", self.write("bad.ngc", "G2 X9 R1 F9\n"), "-o", self.folder / "b.html")
        self.assertEqual((result.returncode, (self.folder / "b.html").exists()), (1, False))


if __name__ == "__main__":
    unittest.main()
