"""Opens the report of a job in a browser."""

import math

from browser import Browser
from harness import Case, output_of


def tower(layers, moves_per_layer, wobble=lambda: 0):
    """A print of circles of radius 20 about X100 Y100. Odd layers run at half the feed."""
    lines = ["M83", "G28"]
    for layer in range(layers):
        lines += [f";LAYER:{layer}", f"G0 X120 Y100 Z{0.2 * (layer + 1):.1f} F9000",
                  ";TYPE:" + ("WALL-OUTER", "FILL")[layer % 2], f"G1 F{(2400, 1200)[layer % 2]}"]
        for move in range(1, moves_per_layer + 1):
            angle, radius = 2 * math.pi * move / moves_per_layer, 20 + wobble()
            lines.append(f"G1 X{100 + radius * math.cos(angle):.3f} "
                         f"Y{100 + radius * math.sin(angle):.3f} E0.01")
    return "\n".join(lines) + "\n"


class ReportCase(Case):
    """A page may throw nothing, and ask for nothing but itself."""

    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(Browser())

    def tearDown(self):
        self.ask("0")
        self.assertEqual(self.browser.faults, [])
        self.assertEqual(self.browser.requests, [self.page.as_uri()])

    def show(self, *job):
        self.page = self.folder / "report.html"
        output_of("plan", *job, "-o", self.page)
        self.browser.open(self.page)
        self.assertEqual((self.ask("report.plots.length > 3"), self.browser.faults), (True, []))

    def ask(self, expression):
        return self.browser.evaluate(f"loaded.then((report) => {expression})")

    def text(self, selector):
        return self.ask(f"document.querySelector('{selector}').innerText")

    def rows(self, table, *columns):
        return list(zip(*(self.ask(f"[...report.model.{table}.{name}]") for name in columns)))

    def pixel_of(self, plot, x, y):
        return self.ask(f"""{{ const plot = report.{plot}, box = plot.box.getBoundingClientRect();
                               return [box.x + plot.toX({x}), box.y + plot.toY({y})]; }}""")

    def colour_at(self, plot, x, y):
        """Red, green and blue of the most opaque pixel there, or None if nothing is painted."""
        around = self.ask(f"""[...report.{plot}.canvas.getContext("2d").getImageData(
            report.{plot}.toX({x}) - 1, report.{plot}.toY({y}) - 1, 3, 3).data]""")
        *colour, alpha = max(zip(*[iter(around)] * 4), key=lambda p: (p[3], -sum(p[:3])))
        return colour if alpha and colour != [0xED, 0xF0, 0xF4] else None

    def click(self, selector):
        self.browser.click(*self.ask(f"""{{
            const box = document.querySelector('{selector}').getBoundingClientRect();
            return [box.x + box.width / 2, box.y + box.height / 2]; }}"""))
