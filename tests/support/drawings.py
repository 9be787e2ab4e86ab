"""Drawings for the Python tests and benchmarks."""

import math
import random

from harness import SHARED, table

CORPUS = SHARED / "corpus/dxf"


def corpus():
    """Each row of the corpus's table, with the options that give its units."""
    for row in table(CORPUS / "expected.tsv"):
        yield row, [] if row["units_override"] == "-" else ["--units", row["units_override"]]


def dxf(contours):
    groups = ["0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES"]
    for contour in contours:
        groups.append(f"0 LWPOLYLINE 100 AcDbEntity 8 0 100 AcDbPolyline 90 {len(contour)} 70 1")
        groups += [f"10 {x:.6f} 20 {y:.6f}" for x, y in contour]
    return "\n".join(" ".join([*groups, "0 ENDSEC 0 EOF"]).split()) + "\n"


def wavy_ring(x, y, radius, count, waves, swell):
    angles = [math.tau * i / count for i in range(count)]
    radii = [radius + swell * math.sin(waves * angle) for angle in angles]
    return [(x + r * math.cos(a), y + r * math.sin(a)) for r, a in zip(radii, angles)]


def archipelago():
    """16,000 vertices: a wavy pocket 600 mm across, with 120 wavy islands."""
    chance = random.Random(1)
    contours = [wavy_ring(0, 0, 300, 4000, 40, 6)]
    for index in range(120):
        x = 32 * (index % 12) - 176 + chance.uniform(-4, 4)
        y = 32 * (index // 12) - 144 + chance.uniform(-4, 4)
        contours.append(wavy_ring(x, y, chance.uniform(4, 8), 100, chance.randint(2, 6), 1))
    return dxf(contours)
