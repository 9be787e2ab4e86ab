"""Has ezdxf write drawings in many forms, and compares our reading with the reference's."""

import math
import random
import sys
import unittest

from harness import SHARED, Case, estimate, require_shared, run

VERSIONS = ["R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018"]
MIRRORED = {"extrusion": (0, 0, -1)}
TOOL = ["--tool-diameter", "0.5", "--offsets", "1"]


def add_old_shapes(space):
    """Within 60 by 20 from the origin, and the same under no turn or mirror."""
    space.add_polyline2d([(0, 0, 0.2), (14, 0, 0), (14, 9, -0.3), (0, 16, 0)], "xyb", close=True)
    space.add_circle((-5, 5), 2, dxfattribs=MIRRORED)
    space.add_arc((-24, 8), 6, 300, 120, dxfattribs=MIRRORED)
    space.add_line((21, 8 - math.sqrt(27)), (27, 8 + math.sqrt(27)))
    space.add_polyline3d([(34, 1, 0), (44, 2, 0), (38, 12, 0), (34, 1, 0)])
    space.add_polyline2d([(-48, 2, 0.5), (-58, 2, 0), (-56, 14, 0)], "xyb", close=True,
                         dxfattribs=MIRRORED)


def add_new_shapes(space):
    """Within 60 by 20, above the old ones."""
    space.add_lwpolyline([(-1, 24, -0.4), (-12, 24, 0), (-9, 36, 0.3)], "xyb", close=True,
                         dxfattribs=MIRRORED)
    space.add_ellipse((22, 30), (6, 0), 0.6, 0, math.pi, dxfattribs=MIRRORED)
    space.add_open_spline([(16, 30), (18, 38), (21, 31), (25, 39), (28, 30)])
    space.add_rational_spline([(32, 24), (44, 24), (42, 38), (32, 24)], [1, 3, 2, 1])
    space.add_spline().set_closed([(48, 24, 0), (59, 25, 0), (57, 38, 0), (49, 33, 0)])


def add_notes(space, is_old):
    space.add_text("Ø6 fräsen")
    space.add_point((3, 3))
    space.add_solid([(0, 0), (9, 0), (0, 9)])
    space.add_3dface([(0, 0, 0), (9, 0, 0), (0, 9, 4)])
    space.add_polyface().append_face([(0, 0, 0), (30, 0, 0), (0, 30, 0)])
    space.add_polymesh((2, 2))
    space.add_linear_dim((0, 5), (0, 0), (50, 0)).render()
    if is_old:
        return
    space.add_mtext("0\\PSECTION\\P" + "long " * 200)
    space.add_hatch().paths.add_polyline_path([(0, 0), (50, 0), (50, 30)])
    space.add_leader([(0, 0), (20, 20), (30, 20)])
    space.add_xline((0, 0), (1, 1))
    space.add_ray((0, 0), (1, 2))
    space.add_mline([(0, 0), (40, 30)])
    space.add_wipeout([(0, 0), (30, 30)])


def sampler(version, seed):
    import ezdxf
    chance = random.Random(seed)
    document = ezdxf.new(version, units=4)
    part = document.blocks.new("Part", base_point=(30, 20))
    add_old_shapes(part)
    if version != "R12":
        add_new_shapes(part)
    pair = document.blocks.new("Pair", base_point=(5, -5))
    pair.add_blockref("Part", (0, 40), {"rotation": chance.uniform(0, 360), "xscale": -1})
    pair.add_blockref("Part", (0, -40), {"xscale": 0.8, "yscale": chance.uniform(0.7, 1.2)})
    space = document.modelspace()
    add_old_shapes(space)
    add_notes(space, version == "R12")
    size = chance.uniform(0.7, 1.3)
    space.add_blockref("Pair", (200, 0), {"rotation": chance.uniform(0, 360), "xscale": size,
                                          "yscale": -size, **MIRRORED}).add_attrib("N", "1")
    space.add_blockref("Part", (200, 0), {"rotation": chance.uniform(0, 40)}).grid((2, 2), (60, 70))
    document.layout().add_circle((5, 5), 30)
    return document


class Forms(Case):
    def assert_read_as_reference(self, drawing):
        from dxf_reference import load_dxf, offset
        from shapely.geometry import Point
        from shapely.prepared import prep
        expected, summary = load_dxf(str(drawing)), estimate(drawing, *TOOL)
        self.assertEqual(expected.loose, [])
        self.assertEqual((summary["pockets"], summary["islands"]),
                         (len(expected.polygons), expected.islands))
        self.assertAlmostEqual(summary["pocket"]["area_mm2"], expected.region.area,
                               delta=0.002 * expected.region.length)
        allowed = prep(offset(expected.region, -0.235))
        rows = [row.split("\t") for row in run("plan", drawing, *TOOL, "--to", "partition", "--ds",
                                               "2").stdout.splitlines()[1:]]
        cuts = [Point(float(x), float(y)) for _, x, y, z in rows if float(z) < -0.999]
        self.assertGreater(len(cuts), expected.region.length / 4)
        self.assertEqual([cut.wkt for cut in cuts if not allowed.contains(cut)], [])

    def test_every_version_as_text_and_binary(self):
        text, binary = self.folder / "text.dxf", self.folder / "binary.dxf"
        for seed, version in enumerate(VERSIONS):
            with self.subTest(version=version):
                document = sampler(version, seed)
                document.saveas(text)
                document.saveas(binary, fmt="bin")
                self.assert_read_as_reference(text)
                self.assertEqual(estimate(binary, *TOOL), estimate(text, *TOOL))

    def test_units(self):
        import ezdxf
        for units, mm in ((1, 25.4), (2, 304.8), (4, 1), (5, 10), (6, 1000)):
            document = ezdxf.new(units=units)
            document.modelspace().add_circle((0, 0), 20 / mm)
            document.saveas(self.folder / "disc.dxf")
            area = estimate(self.folder / "disc.dxf", *TOOL)["pocket"]["area_mm2"]
            self.assertAlmostEqual(area, 400 * math.pi, delta=0.15)


if __name__ == "__main__":
    require_shared()
    sys.path.append(str(SHARED / "tools"))
    unittest.main()
