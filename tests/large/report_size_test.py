"""Reports of the largest jobs, with paths that neither thin nor pack well. Prints their sizes."""

import math
import random
import unittest

from report_page import ReportCase, tower
from streaming import check_streams_in_flat_memory


def scribble(moves, reach):
    chance = random.Random(1).uniform
    return "G21 G1\n" + "".join(
        f"X{chance(0, reach):.4f} Y{chance(0, reach):.4f} Z{chance(0, reach):.4f} "
        f"F{chance(60, 9000):.0f}\n" for _ in range(moves)) + "M2\n"


class Size(ReportCase):
    def check(self, text, *options):
        job = self.write("job.gcode", text)
        self.show(job, *options)
        print(f"{self.id()}: {self.page.stat().st_size / 1e6:.2f} MB, {self.text('#accuracy')}")
        self.assertLess(self.page.stat().st_size, 10e6)
        return job

    def test_a_print_of_a_million_moves(self):
        chance = random.Random(1)
        job = self.check(tower(500, 2000, lambda: chance.uniform(-0.5, 0.5)))
        self.assertIn("1,000,500", self.text("#totals"))
        self.assertEqual(self.ask("report.model.drawnLayers.length"), 500)
        self.assertLess(self.ask("report.above.error"), 0.1)
        check_streams_in_flat_memory(self, job, "--to", "report")

    def test_no_point_is_further_from_the_picture_than_it_says(self):
        chance = random.Random(1)
        text = tower(200, 8000, lambda: chance.uniform(-0.02, 0.02))
        self.check(text)
        self.assertIn("1 layer in 2", self.text("#accuracy"))
        layer, error = self.ask("[report.choice.layer, report.above.error]")
        edges = self.ask(f"""{{ const {{x, y, source, layer}} = report.model.planned;
            return [...layer.keys()].filter((i) => layer[i] === {layer})
                .map((i) => [source[i], x[i - 1], y[i - 1], x[i], y[i]]); }}""")
        lines = text.splitlines()
        worst = 0
        for (first, *_), (last, x0, y0, x1, y1) in zip(edges[1:], edges[2:]):
            for line in lines[max(first, edges[0][0] + 3):last]:
                x, y = (float(word[1:]) for word in line.split()[1:3])
                along = complex(x - x0, y - y0) / (complex(x1 - x0, y1 - y0) or 1e-9)
                nearest = min(1, max(0, along.real))
                worst = max(worst, math.dist((x, y), (x0 + nearest * (x1 - x0),
                                                      y0 + nearest * (y1 - y0))))
        self.assertTrue(0 < worst <= error < 0.1, (worst, error))

    def test_a_million_moves_at_random(self):
        self.check(scribble(1000000, 100), "--path-mode", "exact-stop")

    def test_the_most_moves_that_are_timed_exactly(self):
        self.check(scribble(20000, 3), "--tolerance", 0.5)

    def test_one_arc_of_many_turns(self):
        self.check("G21 G61 F6000 G2 I10 Z-50 P5000\nM2\n")


if __name__ == "__main__":
    unittest.main()
