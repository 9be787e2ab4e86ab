"""Runs the built commands, for the Python tests."""

import contextlib
import csv
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GLIDEPATH_BUILD", ROOT / "build"))
GLIDEPATH = BUILD / "bin/glidepath"
SHARED = ROOT.parent / "shared"
SKIPPED = 77


def run(*arguments, **options):
    options.setdefault("text", True)
    return subprocess.run([GLIDEPATH, *map(str, arguments)], capture_output=True, check=False,
                          timeout=300, **options)


def output_of(*arguments, **options):
    result = run(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def estimate(*arguments, **options):
    return json.loads(output_of("estimate", "--json", *arguments, **options))


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


class Server:
    """A server on loopback ports that it picks itself."""

    def __init__(self, process):
        self.process = process
        self.metrics_port = int(process.stderr.readline().split()[-1])
        self.address = "127.0.0.1:" + process.stderr.readline().split()[-1]

    def peak_memory_mib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024


@contextlib.contextmanager
def server(*flags):
    command = [BUILD / "bin/glidepath-server", "--listen=127.0.0.1:0",
               "--metrics-listen=127.0.0.1:0", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()


class Case(unittest.TestCase):
    """Gives each test a folder of its own."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path


def require_shared():
    if (SHARED / "corpus").is_dir():
        return
    print("Conformance is skipped: there is no ../shared/corpus.")
    sys.exit(1 if os.environ.get("GLIDEPATH_REQUIRE_CONFORMANCE") else SKIPPED)
