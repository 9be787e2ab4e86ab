"""Documents to measure with: from the corpus if it is there, and else made here."""

import json
import lzma
import math
import random
import subprocess
import zipfile
from pathlib import Path

from drawings import dxf, wavy_ring
from harness import ROOT, SHARED

HAS_CORPUS = (SHARED / "corpus").is_dir()
PRINTER = (SHARED / "machines/printer.json" if HAS_CORPUS
           else ROOT / "examples/machines/klipper-printer.json")
MILL = SHARED / "machines/mill.json" if HAS_CORPUS else "generic-mill"
JERK_MILL = ROOT / "examples/machines/jerk-mill.json"


def save(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def waves(moves):
    """Points about half a mm apart, on rows of waves like a gyroid's, layer upon layer."""
    for index in range(moves):
        row, step = divmod(index, 200)
        x = 10 + 0.4 * (199 - step if row % 2 else step)
        yield x, 10 + 2 * (row % 40) + math.sin(x + row // 40), 0.2 + 0.01 * (row // 40)


def made_print(moves):
    lines = ["G21\nG90\nM83\nG1 F4800\n"]
    for index, (x, y, z) in enumerate(waves(moves)):
        lines.append(f"G1 X{x:.3f} Y{y:.3f} E{0.017 + index % 97 * 1e-4:.5f}\n" if index % 200
                     else f"G1 X{x:.3f} Y{y:.3f} Z{z:.2f}\n")
    return "".join(lines)


def made_mill(moves):
    return "G21 G90 G1 F3000\n" + "".join(
        f"X{x:.3f} Y{y:.3f} Z{-1 - math.sin(x / 7) * z / 9:.3f}\n" for x, y, z in waves(moves)
    ) + "M2\n"


def made_jsontoolpath(moves):
    packet = ('{"command":{"function":"move","metadata":{"relative":{"a":true,"x":false,"y":false,'
              '"z":false}},"parameters":{"a":0.0171,"feedrate":90.0,"x":%r,"y":%r,"z":%r},'
              '"tags":["Infill"]}}')
    return "[\n" + ",\n".join(packet % point for point in waves(moves)) + "\n]\n"


def made_truchas(moves):
    step = random.Random(1).uniform
    return json.dumps([["moverel", [round(step(-0.5, 0.5), 4), round(step(-0.5, 0.5), 4), 0],
                        12.5, 800] for _ in range(moves)])


def made_drawing(pockets):
    return dxf([wavy_ring(30 * (index % 20), 30 * (index // 20), 11, 100, 2 + index % 5, 2)
                for index in range(pockets)])


def slivers(moves):
    """Collinear, and there and back, so that the speed is reached and lost again and again."""
    return "G91 G1 F6000\n" + ("G1 X0.001\n" * 25000 + "G1 X-0.001\n" * 25000) * (moves // 50000)


def ramp(moves):
    """So short that the whole job is one acceleration and one braking."""
    return "G91 G1 F18000\n" + "G1 X0.000001\n" * moves


def big_print():
    if not HAS_CORPUS:
        return made_print(1050000)
    prints = SHARED / "corpus/printer"
    return subprocess.check_output(
        ["sh", prints / "motion_only.sh"],
        input=lzma.decompress((prints / "ps_big_gyroid.gcode.xz").read_bytes()))


def big_mill():
    if not HAS_CORPUS:
        return made_mill(500000)
    lines = (SHARED / "corpus/mill/3D_Chips.ngc").read_text().splitlines()
    return "".join(line + "\n" for line in lines if line.strip() not in ("M2", "%")) * 107 + "M2\n"


def big_jsontoolpaths():
    """The name and text of each, repeated to 100 MB."""
    if not HAS_CORPUS:
        yield "made here", made_jsontoolpath(500000)
    for path in sorted((SHARED / "corpus/jsontoolpath").glob("*[a-z].makerbot")):
        with zipfile.ZipFile(path) as archive:
            [name] = [name for name in archive.namelist() if name.endswith(".jsontoolpath")]
            packets = archive.read(name).strip()[1:-1]
        yield path.stem, b"[" + b",".join([packets] * (10**8 // len(packets) + 1)) + b"]"
