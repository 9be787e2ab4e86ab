"""Compressed files and archives give the plan of the text inside them."""

import gzip
import io
import json
import lzma
import struct
import subprocess
import unittest
import zipfile
import zlib

from harness import ROOT, Case, estimate, output_of, run

TEXT = (ROOT / "examples/ring.gcode").read_bytes() + b"G1 X9 F6000\nG1 X8\n" * 9000
MOVE = '[{"command": {"function": "move", "parameters": {"x": 90, "feedrate": 500}}}]'


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def zstd(text):
    return subprocess.check_output(["zstd", "-c"], input=text)


def bgcode(stored, size, method=0, encoding=0):
    block = struct.pack("<HHI", 1, method, size)
    block += struct.pack("<I", len(stored)) if method else b""
    block += struct.pack("<H", encoding) + stored
    return b"GCDE" + struct.pack("<IH", 1, 1) + block + struct.pack("<I", zlib.crc32(block))


PACKED = {
    "gzip": gzip.compress(TEXT),
    "gzip in two members": gzip.compress(TEXT[:999]) + gzip.compress(TEXT[999:]),
    "zstd": zstd(TEXT),
    "zstd in two frames": zstd(TEXT[:999]) + zstd(TEXT[999:]),
    "xz": lzma.compress(TEXT),
    "3mf": zipped({"Metadata/plate_2.gcode.md5": "", "Metadata/plate_2.gcode": TEXT}),
    "bgcode": bgcode(zlib.compress(TEXT), len(TEXT), method=1),
}


class Containers(Case):
    def test_are_found_by_content(self):
        expected = output_of("plan", self.write("job", TEXT))
        for name, packed in PACKED.items():
            with self.subTest(name):
                self.assertEqual(output_of("plan", self.write("job", packed)), expected)

    def test_damage_is_an_error_before_any_motion(self):
        for name, packed in PACKED.items():
            middle = len(packed) // 2
            for damaged in (packed[:-5], packed[:middle] + bytes(8) + packed[middle + 8:]):
                with self.subTest(name):
                    result = run("plan", self.write("job", damaged))
                    self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)

    def test_heatshrink_and_meatpack(self):
        # "G1X" and a zero as bytes, then a copy of two from one back.
        bits = "".join(f"1{byte:08b}" for byte in b"G0X10") + f"0{0:012b}{1:04b}"
        shrunk = int(bits.ljust(64, "0"), 2).to_bytes(8, "big")
        self.assertEqual(estimate(self.write("job", bgcode(shrunk, 7, method=3)))["end"]["x"], 1000)
        meat = b"\xff\xff\xfb\xff\xff\xf7" + bytes([0x1D, 0x2E, 0x3B, 0x6F, ord("F"), 0xC0])
        summary = estimate(self.write("job", bgcode(meat, len(meat), encoding=1)))
        self.assertEqual((summary["end"]["x"], summary["extrusion_mm"]), (2, 3))

    def test_subroutines_work_inside_them(self):
        text = b"G21 G91\no1 sub\nG0 X1\no1 endsub\n" + (b"(" + b"x" * 999 + b")\no1 call\n") * 300
        self.assertEqual(estimate(self.write("job", gzip.compress(text)))["end"]["x"], 300)

    def test_a_plate_is_picked_by_name(self):
        path = self.write("job", zipped({f"Metadata/plate_{n}.gcode": f"G0 X{n}" for n in (1, 3)}))
        self.assertIn("'plate_1.gcode', 'plate_3.gcode'", run("plan", path).stderr)
        self.assertEqual(estimate(path, "--name", "3")["end"]["x"], 3)

    def test_a_size_past_the_limit_is_refused(self):
        packed = bytearray(zipped({"a.gcode": TEXT}))
        struct.pack_into("<I", packed, packed.rindex(b"PK\x01\x02") + 24, 3 << 30)
        self.assertIn("[too-large]", run("plan", self.write("job", packed)).stderr)

    def test_a_makerbot_archive_gives_the_machine_and_the_start(self):
        meta = {"bot_type": "bot", "machine_config": {
            "acceleration": {"rate_mm_per_s_sq": {"x": 500}, "max_speed_change_mm_per_s": {"x": 9}},
            "max_speed_mm_per_second": {"x": 100}, "start_position": {"x": -10}}}
        members = {"print.jsontoolpath": MOVE, "meta.json": json.dumps(meta)}
        path = self.write("job", zipped(members))
        summary = estimate(path)
        self.assertEqual((summary["machine"], summary["timing"]), ("bot", "TIMING_VELOCITY_STEP"))
        self.assertAlmostEqual(summary["duration_s"], 1.2)
        summary = estimate(path, "--machine", "generic-mill", "--start-coord", "0,0,0")
        self.assertAlmostEqual(summary["duration_s"], 1)


if __name__ == "__main__":
    unittest.main()
