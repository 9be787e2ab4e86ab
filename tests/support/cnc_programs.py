"""Writes seeded CNC programs that use offsets, cycles, compensation and expressions.

Some of them are faulty, by chance or by design: the point is to agree with rs274 on which.
"""

import math
import random

FAULTS = ["G1 X[1/0]", "G0 X#<unset>", "G81 X1 R-9 Z9", "G2 X900 R1", "G0 X1 Q1", "G92", "G4",
          "o77 endwhile", "G0 G1 X1", "G10 L2 P10 X1", "G0 X SQRT[-1]", "G83 X1 R2 Z-1", "#5420=1",
          "G91 G53 G0 X1", "G41.1", "G19 G41.1 D1", "G0 X1 X2", "G43 H99", "G82 X1 R1 Z0 L0 P1"]


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines = ["G21 G90 G17 G94", "F600 S900 M3", "#1=1.5 #2=-2 #40=3 #<_depth>=0.75"]
        self.labels = 100

    def number(self, size=20):
        return f"{self.random.uniform(-size, size):.3f}"

    def positive(self, low, high):
        return f"{self.random.uniform(low, high):.3f}"

    def expression(self, depth=2):
        pick = self.random.choice
        if depth == 0:
            return pick([self.number(4), "#1", "#2", "#40", "#<_depth>", "-#1", "#[39+1]", "2"])
        a, b, c = (self.expression(depth - 1) for _ in range(3))
        # Comparing computed values would turn on their last bit.
        test = f"[#1 {pick(['EQ', 'NE', 'GT', 'GE', 'LT', 'LE'])} {pick(['1.5', '#2', '1.50001'])}]"
        return pick([
            f"[{a} {pick('+-*')} {b} {pick('+-')} {c} / 4]", f"[{a} - 1.1 ** 2 * {b}]",
            f"{pick(['SIN', 'COS', 'ABS'])}[{a} * 9]", f"[ATAN[{a}]/[{b} + 0.01] / 20]",
            f"{pick(['FIX', 'FUP', 'ROUND'])}[{a} + 0.0123]", f"SQRT[ABS[{a}]]",
            f"[[{a} + 0.0123] MOD 1.7]", f"LN[1 + EXP[COS[{a}]]]", f"TAN[ASIN[SIN[{a}] / 2]]",
            f"[{test} {pick(['AND', 'OR', 'XOR'])} {test} + 0]"])

    def axes(self, value=None):
        names = self.random.sample("XYZ", self.random.randint(1, 2 if value else 3))
        return " ".join(name + (value or self.number)() for name in names)

    def label(self):
        self.labels += 1
        return self.random.choice([f"o{self.labels}", f"O<part {self.labels}>"])

    def moves(self):
        pick = self.random.choice
        plane, (u, v) = pick([("G17", "IJ"), ("G18", "KI"), ("G19", "JK")])
        return [pick([
            f"G{pick('01')} {self.axes()}", f"G9{pick('01')} G1 {self.axes(self.expression)}",
            f"{plane} G91 G{pick('23')} {u}{self.number(3)} {v}1 {'XYZ'['IJK'.index(v)]}2 "
            f"P{pick('112')}",
            f"G17 G91 G{pick('23')} X{self.number(3)} Y2 Z{self.number(1)} R{pick(['4', '-4'])}",
            f"G17\nG90 G1 @{self.positive(1, 9)} ^{self.number(400)}\nG91 ^{self.number(90)} @1",
            f"G90 G53 G0 {self.axes()}", f"#{pick(['1', '2', '40'])}={self.expression(1)} G0 X#1",
            "G90 G0 X[#5420 + 1] Y[#<_y> - 1]"])]

    def offsets(self):
        pick = self.random.choice
        return [pick([
            pick(["G54", "G55", "G56", "G59", "G59.1", "G59.3"]),
            f"G10 L{pick(['2', '20'])} P{pick('01239')} {self.axes()}",
            f"G{pick(['92', '52'])} {self.axes()}", f"G92.{pick('123')}",
            f"G{pick(['28', '30'])}.1",
            f"G{pick(['28', '30'])} {pick(['', self.axes()])}", f"G43.1 Z{self.number()}", "G49",
            # On its own, rs274 loses the position at M6 if an offset has changed since a move.
            f"G10 L1 P3 Z{self.number()}\n" + pick(["G0 X1\nT3 M6\nG43\nM3", "G43 H3"])])]

    def cycles(self):
        pick = self.random.choice
        cycle = pick(["G73 Q0.7", "G81", "G82 P0.1", "G83 Q1.1", "G85", "G86 P0", "G89 P0.2"])
        plane, across, depth = pick([("G17", *"XZ")] * 3 + [("G18", *"XY"), ("G19", *"YX")])
        lines = [f"{plane} G9{pick('01')} G9{pick('89')} {cycle} {across}{self.number(5)} "
                 f"R{self.positive(-1, 4)} {depth}-{self.positive(1.1, 4)} L{pick('1123')}"]
        for _ in range(self.random.randint(0, 3)):
            lines.append(pick(["", "G98 ", "G99 "]) + across + self.number(5)
                         + pick(["", "", f" R{self.positive(-1, 6)}", " L2"]))
        return [*lines, "G80"]

    def compensation(self):
        pick, uniform = self.random.choice, self.random.uniform
        plane, u, v, w, i, j = pick([("G17", *"XYZIJ")] * 3 + [("G18", *"ZXYKI")])
        diameter = self.positive(-1, 4)
        lines = [f"{plane} G91 G91.1", pick([f"G4{pick('12')}.1 D{diameter}",
                                             f"G10 L1 P5 R[{diameter}/2]\nG4{pick('12')} D5"])]
        heading = uniform(0, math.tau)
        for index in range(self.random.randint(1, 7)):
            heading += pick([0, 0, uniform(-0.04, 0.04), uniform(-2.8, 2.8), math.pi / 2])
            if self.random.random() < 0.6:
                length = uniform(1.5, 20)
                lines.append(f"G{pick('1110')} {u}{length * math.cos(heading):.6f} "
                             f"{v}{length * math.sin(heading):.6f}")
            else:
                # rs274 turns too tight an entry arc inside out, where we refuse it.
                radius = pick([1, -1]) * uniform(1.5 if index else 5, 12)
                sweep = uniform(0.3 if index else 1.2, 4)
                centre = (-radius * math.sin(heading), radius * math.cos(heading))
                heading += math.copysign(sweep, radius)
                lines.append(f"G{3 if radius > 0 else 2} {i}{centre[0]:.6f} {j}{centre[1]:.6f} "
                             f"{u}{centre[0] + radius * math.sin(heading):.6f} "
                             f"{v}{centre[1] - radius * math.cos(heading):.6f}")
            lines.append(pick(["", "", "", "", f"G1 {w}-0.5", "M8", "G4 P0.1"]))
        return [*lines, "G40", f"G1 {u}5"]

    def flow(self):
        label, inner, body = self.label(), self.label(), self.moves() + self.offsets()
        count = f"#<count {self.labels}>"

        def leave(word):
            return [f"{inner} if [{count} EQ 2]", f"{label} {word}", f"{inner} endif"]

        # After a continue in a do loop, rs274 miscounts the next loop, so there is none.
        return self.random.choice([
            [f"{label} repeat [{self.random.randint(0, 3)}]", *body, f"{label} endrepeat"],
            [f"{count}=0", f"{label} while [{count} LT 3]", f"{count}=[{count}+1]",
             *leave(self.random.choice(["break", "continue"])), *body, f"{label} endwhile"],
            [f"{count}=0", f"{label} do", f"{count}=[{count}+1]", *leave("break"), *body,
             f"{label} while [{count} LT 3]"],
            [f"{label} if [#1 GT 2]", *body, f"{label} elseif [#2 LT 0]", *self.moves(),
             f"{label} else", *self.moves(), f"{label} endif"],
            [f"{label} sub", f"{inner} if [#3 GT 0]", f"{label} call [#2] [#1] [#3 - 1]",
             f"{label} return [#<_value> + 1]", f"{inner} endif", *body, f"{label} endsub [#1]",
             f"{label} call [{self.number(3)}] [1] [{self.random.randint(0, 3)}]",
             "G90 G0 X#<_value> Y#1"]])

    def write(self):
        kinds = [self.moves, self.moves, self.offsets, self.cycles, self.compensation, self.flow]
        for _ in range(self.random.randint(2, 9)):
            self.lines += self.random.choice(kinds)()
            if self.random.random() < 0.05:
                # rs274 does not convert a tool offset that is in force.
                self.lines += ["G49", self.random.choice(["G20", "G21"])]
            if self.random.random() < 0.02:
                self.lines.append(self.random.choice(FAULTS))
        return "\n".join([*self.lines, "G90 G1 Z1", "M2", ""])


def program(seed):
    return Writer(seed).write()
