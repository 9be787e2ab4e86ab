"""Written files against rs274, and against the files that they were written from."""

import importlib
import json
import lzma
import math
import os
import subprocess
import sys
import unittest
import zipfile

import numpy

from cnc_programs import program
from harness import SHARED, Case, estimate, output_of, require_shared, run, table

PRINTS = SHARED / "corpus/printer"


def along(points):
    points = numpy.array(points)
    steps = numpy.linalg.norm(numpy.diff(points, axis=0), axis=1)
    return points, numpy.concatenate([[0], numpy.cumsum(steps)])


def farthest(path, other):
    """How far any point of `path` is from the part of `other` that is about as far along."""
    (points, lengths), (others, other_lengths) = along(path), along(other)
    slack = 0.05 + 3 * abs(lengths[-1] - other_lengths[-1])
    firsts = numpy.searchsorted(other_lengths, lengths - slack, side="right") - 1
    lasts = numpy.searchsorted(other_lengths, lengths + slack)
    firsts, lasts = firsts.clip(0, len(others) - 2), lasts.clip(1, len(others) - 1)
    nearest = numpy.full(len(points), math.inf)
    for step in range(max(lasts - firsts)):
        edge = numpy.minimum(firsts + step, lasts - 1)
        offset, span = points - others[edge], others[edge + 1] - others[edge]
        share = ((offset * span).sum(axis=1) / (span * span).sum(axis=1)).clip(0, 1)
        nearest = numpy.minimum(nearest, numpy.linalg.norm(offset - span * share[:, None], axis=1))
    return nearest.max()


def time_at_feed(program):
    return sum(math.dist(start, end) / feed
               for start, end, feed in zip(program.points, program.points[1:], program.feeds))


class Mills(Case):
    def setUp(self):
        super().setUp()
        sys.path.insert(0, str(SHARED / "tools"))
        self.checker = importlib.import_module("check_plan")
        self.written = self.folder / "written.ngc"
        tools = [{"number": number} for number in range(1, 51)]
        self.options = ["--dialect", "linuxcnc", "-o", self.written,
                        "--setup", self.write("setup.json", json.dumps({"tools": tools}))]

    def distance(self, source):
        written = self.checker.read_program(self.written)
        self.assertAlmostEqual(written.dwell_s, source.dwell_s)
        self.assertAlmostEqual(time_at_feed(written), time_at_feed(source),
                               delta=0.002 * time_at_feed(source) + 0.01)
        return max(farthest(source.points, written.points), farthest(written.points, source.points))

    def test_rs274_reads_the_same_path(self):
        for path in sorted((SHARED / "corpus/mill").glob("*.ngc")):
            source = self.checker.read_program(path)
            for target in ("grbl", "linuxcnc"):
                with self.subTest(path.name, target=target):
                    output_of("plan", path, "--to", "gcode", "--target", target, *self.options)
                    distance = self.distance(source)
                    print(f"{path.name} for {target}: within {distance:.5f} mm")
                    self.assertLess(distance, 0.002)

    def test_a_restart_ends_where_the_whole_program_does(self):
        preamble = self.write("preamble.ngc", "G21 G90\nG53 G0 X{x} Y{y} Z{z}\n")
        for shifts in ("G92 Z0|G92.2", "G52 X3 Z-4|G92.2", "G92 X1|G92.2|G92 Z2|G92.2",
                       "G92 Z0|G92.2|G92.3|G52 Y2|G92.2", "G92 Z0|G92.2|G92.3", "G92 Z0|G92.1"):
            lines = f"G21 F600|G0 X0 Y0 Z20|{shifts}|G0 X10 Y0 Z25|G0 X20|G92.3|G1 X30 Y0 Z-1|M2"
            path = self.write("shifted.ngc", lines.replace("|", "\n") + "\n")
            end = self.checker.read_program(path).points[-1]
            for target in ("grbl", "linuxcnc"):
                with self.subTest(shifts, target=target):
                    output_of("plan", path, "--target", target, "--preamble", preamble,
                              "--restart-line", lines.count("|") - 2, *self.options)
                    restarted_end = self.checker.read_program(self.written).points[-1]
                    self.assertLess(math.dist(restarted_end, end), 1e-6)

    def test_generated_programs(self):
        first, compared = int(os.environ.get("GLIDEPATH_RANDOM_SEED", 1)), 0
        for seed in range(first, first + int(os.environ.get("GLIDEPATH_RANDOM_JOBS", 300)) // 5):
            path = self.write("random.ngc", program(seed))
            if run("validate", path, "--dialect", "linuxcnc", *self.options[-2:]).returncode:
                continue
            source = self.checker.read_program(path)
            for target in ("grbl", "linuxcnc"):
                with self.subTest(seed=seed, target=target):
                    result = run("plan", path, "--target", target, *self.options)
                    if "[not-writable]" not in result.stderr:
                        self.assertEqual(result.returncode, 0, result.stderr)
                        self.assertLess(self.distance(source), 0.002 + 2 * source.rounding_mm)
                        compared += 1
        print(f"{compared} written programs compared")
        self.assertGreater(compared, 40)


class Prints(Case):
    MACHINE = ["--machine", SHARED / "machines/printer.json"]

    def check_same_totals(self, label, written, source):
        errors = {key: abs(written[key] / source[key] - 1)
                  for key in ("length_mm", "extrusion_mm", "duration_s")}
        print(f"{label}: within {max(errors.values()):.1e}")
        self.assertLess(max(errors.values()), 0.001, errors)

    def convert(self, path, name, *options):
        output_of("plan", path, *options, "-o", self.folder / name)
        return self.folder / name

    def test_totals_survive_each_conversion(self):
        for row in table(PRINTS / "expected.tsv"):
            path = self.write("motion.gcode", subprocess.check_output(
                ["sh", PRINTS / "motion_only.sh"],
                input=lzma.decompress((PRINTS / row["file"]).read_bytes())))
            source = estimate(path, *self.MACHINE)
            packets = self.convert(path, "a.jsontoolpath", *self.MACHINE)
            outputs = {"back from JsonToolpath": self.convert(packets, "back.gcode", *self.MACHINE)}
            for target in ("marlin", "klipper"):
                outputs[target] = self.convert(path, f"{target}.gcode", *self.MACHINE,
                                               "--target", target)
            for name, output in outputs.items():
                with self.subTest(row["file"], output=name):
                    dialect = "marlin" if name == "marlin" else "klipper"
                    self.check_same_totals(f"{row['file']} {name}",
                                           estimate(output, *self.MACHINE, "--dialect", dialect),
                                           source)

    def test_wild_files_keep_their_totals_and_commands(self):
        for path in sorted((PRINTS / "wild").iterdir()):
            if path.suffix != ".tsv":
                with self.subTest(path.name):
                    source = estimate(path)
                    written = estimate(self.convert(path, "a.gcode"))
                    self.check_same_totals(path.name, written, source)
                    self.assertEqual((written["dialect"], written["waits"]),
                                     (source["dialect"], source["waits"]))

    def check_same_facts(self, path, meta, packets):
        with zipfile.ZipFile(path) as members:
            theirs = json.loads(members.read("meta.json"))
            their_packets = json.loads(members.read("print.jsontoolpath"))
        for key in ("bot_type", "tool_types", "materials", "extruder_temperatures",
                    "platform_temperature", "chamber_temperature"):
            self.assertEqual(meta[key], theirs[key], key)
        for our, their in zip(meta["extrusion_masses_g"], theirs["extrusion_masses_g"],
                              strict=True):
            self.assertAlmostEqual(our / their, 1, delta=0.01)

        def tool_changes(toolpath):
            commands = (packet.get("command", {}) for packet in toolpath)
            return [{key: round(value, 6) for key, value in command["parameters"].items()}
                    for command in commands if command.get("function") == "change_toolhead"]
        self.assertEqual(tool_changes(packets), tool_changes(their_packets))

    def test_makerbot_files_keep_their_totals(self):
        for path in sorted((SHARED / "corpus/jsontoolpath").iterdir()):
            if path.suffix == ".tsv" or "INVALID" in path.name:
                continue
            with self.subTest(path.name):
                machine = ["--machine", "generic-printer", "--start-coord", "0,0,0"]
                source = estimate(path, *machine)
                archive = self.convert(path, "a.makerbot", *machine)
                self.check_same_totals(path.name, estimate(archive, *machine), source)
                with zipfile.ZipFile(archive) as members:
                    meta = json.loads(members.read("meta.json"))
                    packets = json.loads(members.read("print.jsontoolpath"))
                self.assertEqual(meta["total_commands"], len(packets))
                self.assertAlmostEqual(meta["duration_s"], source["duration_s"], delta=0.01)
                if path.name.startswith("grue5"):
                    self.check_same_facts(path, meta, packets)
                gcode = estimate(self.convert(path, "a.gcode", *machine), *machine)
                self.assertAlmostEqual(gcode["extrusion_mm"], source["extrusion_mm"], delta=0.01)


if __name__ == "__main__":
    require_shared()
    unittest.main()
