"""Runs glidepath-load against servers on loopback."""

import contextlib
import json
import math
import os
import resource
import subprocess

from harness import BUILD

MOST_SECONDS = 900


def write_print(path, moves):
    """Wavy rings in moves of half a millimetre, at about 30 bytes a move."""
    with path.open("w") as file:
        file.write("G21\nG90\nM83\nG1 F3600\n")
        for move in range(moves):
            angle = move / 100
            radius = 50 + 2 * math.sin(23 * angle)
            rise = f" Z{0.2 + move // 5000 * 0.2:.1f}" if move % 5000 == 0 else ""
            file.write(f"G1 X{150 + radius * math.cos(angle):.3f} "
                       f"Y{150 + radius * math.sin(angle):.3f}{rise} E0.02134\n")
    return path


def on_cpu(index):
    """Options that keep a new process to one CPU."""
    return {"preexec_fn": lambda: os.sched_setaffinity(0, [sorted(os.sched_getaffinity(0))[index]])}


@contextlib.contextmanager
def load(kind, port, document, callers, interval_s, seconds=MOST_SECONDS, **options):
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    command = [BUILD / "bin/glidepath-load", kind, port, document, callers, interval_s, seconds]
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True, **options) as process:
        try:
            if kind == "streams":
                assert process.stdout.readline() == "open\n"
            yield process
        finally:
            process.kill()


def result_of(process):
    return json.loads(process.communicate(timeout=MOST_SECONDS)[0])


def estimates(*arguments, **options):
    with load("estimates", *arguments, **options) as process:
        return result_of(process)
