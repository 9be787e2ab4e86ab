"""Builds and runs examples/cpp as a stranger's project."""

import os
import subprocess

from harness import ROOT, estimate, server

JOB, MACHINE = ROOT / "examples/ring.gcode", ROOT / "examples/machines/printer.cfg"


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False,
                            timeout=800, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def configure(source, build, *options):
    call("cmake", "-S", source, "-B", build, "-G", "Ninja", *options)


def check_examples(case, build):
    call("cmake", "--build", build, "--parallel", len(os.sched_getaffinity(0)))
    # 100 mm at 50 mm/s, and 0.05 s more for the ramps at 1000 mm/s^2.
    case.assertEqual(call(build / "where_at"), "X50 at 1.025 s\n")
    with server() as running:
        seconds = float(call(build / "how_long", running.address, MACHINE, JOB))
    case.assertAlmostEqual(seconds, estimate(JOB, "--machine", MACHINE)["duration_s"], 3)
