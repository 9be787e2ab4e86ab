"""CPU time beside other programs, run in turn. Needs the corpus, a build, gpx and rs274."""

import json
import lzma
import os
import random
import resource
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
GLIDEPATH = ROOT / "build/bin/glidepath"
RUNS = 5


def least_cpu_s(*commands):
    least = [float("inf")] * len(commands)
    for _ in range(RUNS):
        for index, command in enumerate(commands):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            subprocess.run(command, check=True, stdin=subprocess.DEVNULL,
                           stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            least[index] = min(least[index], sum(after[:2]) - sum(before[:2]))
    return least


def summary_of(command):
    return json.loads(subprocess.check_output([*command, "--json"], stderr=subprocess.DEVNULL))


def compare(title, ours, peer):
    ours_s, peer_s = least_cpu_s(ours, peer)
    print(f"{title}: {ours_s:.2f} s, {summary_of(ours)['moves'] / ours_s / 1e6:.2f} million "
          f"moves a second, {ours_s / peer_s:.2f} of {peer[0]}")


def printing():
    prints = SHARED / "corpus/printer"
    Path("print.gcode").write_bytes(subprocess.check_output(
        ["sh", prints / "motion_only.sh"],
        input=lzma.decompress((prints / "ps_big_gyroid.gcode.xz").read_bytes())))
    compare("Estimate a print",
            [GLIDEPATH, "estimate", "print.gcode", "--machine", SHARED / "machines/printer.json"],
            ["gpx", "-q", "-r", "-m", "r2", "print.gcode", "print.x3g"])


def milling():
    mill = SHARED / "corpus/mill"
    blend = ["--machine", SHARED / "machines/mill.json", "--tolerance", "0.05"]
    lines = (mill / "3D_Chips.ngc").read_text().splitlines()
    body = "".join(line + "\n" for line in lines if line.strip() not in ("M2", "%"))
    Path("mill.ngc").write_text(body * 107 + "M2\n")
    compare("Estimate with blending", [GLIDEPATH, "estimate", "mill.ngc", *blend],
            ["rs274", "-g", "mill.ngc", "/dev/null"])
    best = [[GLIDEPATH, "estimate", path, *blend, "--effort", "best"]
            for path in sorted(mill.glob("*.ngc"))]
    leads = [summary_of(command)["duration_s"] / cpu_s
             for command, cpu_s in zip(best, least_cpu_s(*best))]
    print(f"Best effort: {min(leads):.0f} to {max(leads):.0f} times faster than the motion")


def partitioning():
    step = random.Random(1).uniform
    Path("path.json").write_text(json.dumps(
        [["moverel", [round(step(-0.5, 0.5), 4), round(step(-0.5, 0.5), 4), 0], 12.5, 800]
         for _ in range(1000000)]))
    [cpu_s] = least_cpu_s([GLIDEPATH, "plan", "path.json", "--to", "partition", "--ds", "1"])
    print(f"Partition a million Truchas moves: {cpu_s:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["HOME"] = scratch  # rs274 keeps state there
        printing()
        milling()
        partitioning()
