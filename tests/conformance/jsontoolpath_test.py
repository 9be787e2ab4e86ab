"""Real JsonToolpath files, against their own meta.json. Prints the table."""

import json
import unittest
import zipfile

from harness import SHARED, Case, estimate, output_of, require_shared, run

FILES = SHARED / "corpus/jsontoolpath"
INVALID = FILES / "simplify3d_benchy_INVALID.makerbot"


class JsonToolpaths(Case):
    def test_archives(self):
        for path in sorted(set(FILES.glob("*.makerbot")) - {INVALID}):
            with self.subTest(path.name), zipfile.ZipFile(path) as archive:
                meta, summary = json.loads(archive.read("meta.json")), estimate(path)
                print(f"{path.name}: {summary['duration_s']:.0f} s on {summary['machine']},",
                      f"for {meta['duration_s']:.0f} s")
                output_of("plan", path, "-o", self.folder / "plan.csv")
                if "machine_config" in meta:
                    self.assertAlmostEqual(summary["duration_s"] / meta["duration_s"], 1,
                                           delta=0.05)
                    self.assertEqual(summary["start"]["x"],
                                     meta["machine_config"]["start_position"]["x"])

    def test_converted_files_keep_the_moves_of_their_gcode(self):
        for converted, gcode in (("mbotmake_small.makerbot", "ps_small_abs.gcode.xz"),
                                 ("dulcificum_dual.jsontoolpath", "cura_small.gcode.xz")):
            ours, source = estimate(FILES / converted), estimate(SHARED / "corpus/printer" / gcode)
            self.assertAlmostEqual(ours["moves"], source["moves"], delta=2)
            self.assertAlmostEqual(ours["length_mm"] / source["length_mm"], 1, delta=0.01)

    def test_the_invalid_one_is_refused_with_its_line(self):
        result = run("plan", INVALID)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn(f"{INVALID}:36030: error: ", result.stderr)


if __name__ == "__main__":
    require_shared()
    unittest.main()
