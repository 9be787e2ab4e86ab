"""Reports of the largest jobs, with paths that neither thin nor pack well. Prints their sizes."""

import bisect
import random
import unittest

from report_page import ReportCase, tower
from streaming import check_streams_in_flat_memory


def scribble(moves, reach):
    chance = random.Random(1).uniform
    return "G21 G90 G1 F60\n" + "".join(
        f"X{chance(0, reach):.4f} Y{chance(0, reach):.4f} Z{chance(0, reach):.4f} "
        f"F{chance(60, 9000):.0f}\n" for _ in range(moves)) + "M2\n"


def distance(point, x0, y0, x1, y1):
    start, chord = complex(x0, y0), complex(x1 - x0, y1 - y0)
    along = ((point - start) / chord).real if chord else 0
    return abs(point - start - chord * min(1, max(0, along)))


class Size(ReportCase):
    def check(self, text, *options):
        job = self.write("job.gcode", text)
        self.show(job, *options)
        print(f"{self.id()}: {self.page.stat().st_size / 1e6:.2f} MB, {self.text('#accuracy')}")
        self.assertLess(self.page.stat().st_size, 10e6)
        return job

    def check_stated_error(self, text):
        """No corner of the layer in view is further from the picture than the page says."""
        layer, error = self.ask("[report.choice.layer, report.above.error]")
        edges = self.ask(f"""{{ const {{x, y, source, layer}} = report.model.planned;
            return [...layer.keys()].filter((i) => layer[i] === {layer})
                .map((i) => [source[i], x[i - 1], y[i - 1], x[i], y[i]]); }}""")
        sources, lines, worst = [edge[0] for edge in edges], text.splitlines(), 0
        for source in range(sources[0] + 3, sources[-1]):
            corner = complex(*(float(word[1:]) for word in lines[source - 1].split()[1:3]))
            near = edges[bisect.bisect_left(sources, source):bisect.bisect(sources, source) + 1]
            worst = max(worst, min(distance(corner, *edge[1:]) for edge in near))
        self.assertTrue(error / 20 < worst <= error < 0.2, (worst, error))

    def test_a_print_of_a_million_moves(self):
        chance = random.Random(1)
        text = tower(500, 2000, lambda: chance.uniform(-0.5, 0.5))
        job = self.check(text)
        self.assertIn("1,000,500", self.text("#totals"))
        self.assertEqual(self.ask("report.model.drawnLayers.length"), 500)
        self.check_stated_error(text)
        check_streams_in_flat_memory(self, job, "--to", "report")

    def test_a_larger_print_leaves_out_layers_and_says_so(self):
        self.check(tower(800, 2000))
        self.assertIn("1 layer in 2", self.text("#accuracy"))
        self.assertEqual(self.ask("report.model.layers.length"), 800)

    def test_a_million_moves_at_random(self):
        self.check(scribble(1000000, 100), "--path-mode", "exact-stop")

    def test_the_most_moves_that_are_timed_exactly(self):
        self.check(scribble(20000, 3), "--tolerance", 0.5)

    def test_one_arc_of_many_turns(self):
        self.check("G21 G61 F6000 G2 I10 Z-50 P5000\nM2\n")


if __name__ == "__main__":
    unittest.main()
