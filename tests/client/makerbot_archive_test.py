"""What a written .makerbot archive says of its toolpath, and keeps of its source."""

import json
import unittest
import zipfile

from harness import Case, estimate, output_of, run

PRINT = "M83\nM104 S212.6\nM140 S59.5\nG1 X90 Y0 Z1 E1000 F600\n"
METHOD = {"bot_type": "lava_f", "tool_types": ["mk14_hot", "mk14_s"], "materials": ["abs", "sr30"],
          "extruder_temperatures": [245, 255], "platform_temperature": 60,
          "build_plane_temperature": 107, "extrusion_distances_mm": [200, 0],
          "extrusion_masses_g": [0.5, 0]}


def command(function, tags=(), **parameters):
    return {"command": {"function": function, "parameters": parameters, "tags": list(tags)}}


MOVE = command("move", x=9, y=0, z=1, a=100, feedrate=5)


class Archives(Case):
    def archive(self, meta, packets=(MOVE,)):
        path = self.folder / "source.makerbot"
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("meta.json", meta if isinstance(meta, str) else json.dumps(meta))
            archive.writestr("print.jsontoolpath", json.dumps(packets))
        return path

    def convert(self, source, *arguments):
        """The meta.json, and the commands."""
        output_of("plan", source, "-o", self.folder / "out.makerbot", *arguments)
        with zipfile.ZipFile(self.folder / "out.makerbot") as archive:
            packets = json.loads(archive.read("print.jsontoolpath"))
            return (json.loads(archive.read("meta.json")),
                    [packet["command"] for packet in packets if "command" in packet])

    def test_a_methods_heaters_and_idle_tool_are_kept(self):
        meta, _ = self.convert(self.archive(METHOD))
        for key in ("build_plane_temperature", "platform_temperature", "extruder_temperatures",
                    "tool_types", "materials"):
            self.assertEqual(meta.get(key), METHOD[key], key)
        self.assertEqual(meta["extrusion_distances_mm"], [100, 0])

    def test_a_prints_chamber_is_the_build_plane(self):
        meta, _ = self.convert(self.write("a.gcode", "M141 S45\n" + PRINT))
        self.assertEqual(meta.get("build_plane_temperature"), 45)
        self.assertNotIn("build_plane_temperature", self.convert(self.write("a.gcode", PRINT))[0])

    def test_an_archive_without_a_version_keeps_its_heated_platform(self):
        for heats, expected in ((True, 110), (False, 0)):
            settings = {"platform_temperature": 110, "heat_platform": heats}
            meta, _ = self.convert(self.archive({"printer_settings": settings}))
            self.assertEqual(meta["platform_temperature"], expected)

    def test_the_version_is_that_of_the_packets(self):
        source = self.write("a.gcode", PRINT)
        self.assertEqual([self.convert(source, "--jsontoolpath-version", version)[0]["version"]
                          for version in (1, 2, 3)], ["1.2.0", "1.2.0", "3.0.0"])

    def test_masses_follow_the_source_or_makerbots_usual_filament(self):
        meta, _ = self.convert(self.archive(METHOD))
        self.assertEqual((meta["extrusion_mass_g"], meta["extrusion_masses_g"]), (0.25, [0.25, 0]))
        # MakerBot's slicer gives 14.82377 g for 4858.482 mm.
        meta, _ = self.convert(self.write("a.gcode", PRINT))
        self.assertAlmostEqual(meta["extrusion_mass_g"], 14.82377 / 4.858482, 5)

    def test_temperatures_are_the_same_whole_degrees_everywhere(self):
        source = self.write("a.gcode", PRINT)
        meta, commands = self.convert(source)
        self.assertEqual(json.dumps([commands[0]["parameters"]["temperature"],
                                     meta["extruder_temperature"], meta["platform_temperature"]]),
                         "[213, 213, 60]")
        self.assertIn("rounded to a whole degree", run("plan", source, "--to=jsontoolpath").stderr)

    def test_a_tool_change_keeps_its_place(self):
        source = self.archive(METHOD, [command("change_toolhead", index=1, x=23.5, y=-6.25), MOVE])
        self.assertEqual(self.convert(source)[1][0]["parameters"],
                         {"index": 1, "x": 23.5, "y": -6.25})
        self.assertEqual(self.convert(source, "--coord-scale", 2)[1][0]["parameters"],
                         {"index": 1, "x": 47, "y": -12.5})
        faulty = self.archive(METHOD, [command("change_toolhead", index=1, x="far", y=0)])
        self.assertEqual(run("validate", faulty).returncode, 1)

    def test_only_makerbots_tags_count(self):
        tags = (["Mine", "BeadMode External", "Inset"], ["Travelling salesman"], ["Travel move"])
        source = self.archive({}, [command("move", each, x=10 * (1 + index), feedrate=5)
                                   for index, each in enumerate(tags)])
        self.assertEqual({feature.get("name", "") for feature in estimate(source)["features"]}
                         - {""}, {"Inset", "Travel Move"})
        rows = [row.split(",") for row in output_of("plan", source).splitlines()[1:]]
        self.assertEqual({row[0]: row[1] for row in rows}, {"1": "feed", "2": "feed", "3": "rapid"})

    def test_a_faulty_meta_is_a_warning_with_its_cause(self):
        for text, cause in (('{\n"a": tru}', "line 2"), ("[]", "not a JSON object"),
                            ('{"a": 1e999}', "1e999"), ('{"a":' + "[" * 100000, "too deep"),
                            ('{"materials": [' + "{}," * 100000 + "0]}", "too many")):
            result = run("validate", self.archive(text))
            self.assertEqual(result.returncode, 0)
            self.assertRegex(result.stderr, f"meta.json is not used: .*{cause}")

    def test_the_slicers_own_settings_may_be_long(self):
        meta, _ = self.convert(self.archive({"miracle_config": [{"a": [1]}] * 100000, **METHOD}))
        self.assertEqual(meta["bot_type"], "lava_f")


if __name__ == "__main__":
    unittest.main()
