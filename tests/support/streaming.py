"""Streams large plans without keeping them."""

import hashlib
import subprocess

from harness import GLIDEPATH, server

MOST_SERVER_MIB = 100


def digest_of_plan(*arguments):
    with subprocess.Popen([GLIDEPATH, "plan", *map(str, arguments)], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as process:
        digest = hashlib.file_digest(process.stdout, "sha1").hexdigest()
    assert process.returncode == 0, arguments
    return digest


def check_streams_in_flat_memory(case, *arguments):
    with server() as running:
        remote = digest_of_plan(*arguments, "--server", running.address)
        peak = running.peak_memory_mib()
    print(f"{case.id()}: the server peaks at {peak:.0f} MiB")
    case.assertLess(peak, MOST_SERVER_MIB)
    case.assertEqual(remote, digest_of_plan(*arguments))
