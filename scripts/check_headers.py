"""Compiles each header alone, which the build does not: there, its neighbours come before it.

Usage: check_headers.py BUILD_DIRECTORY HEADER...

To save time, a header starts from a precompiled copy of one that it includes anyway.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cpp_sources import COMPILER, WORKERS, Build

# A header is worth precompiling if this many would start from it.
LEAST_USERS = 3


def choose_starts(build: Build, headers: list[Path]) -> dict[Path, Path]:
    """For each header that has one, the largest of its includes that enough others share."""
    def size(header: Path) -> tuple[int, Path]:
        return sum(file.stat().st_size for file in {header, *build.includes(header)}), header

    starts: dict[Path, Path] = {}
    users = Counter(file for header in headers for file in build.includes(header))
    for start in sorted(users, key=size, reverse=True):
        waiting = [header for header in headers
                   if header not in starts and start in build.includes(header)]
        if len(waiting) >= LEAST_USERS:
            starts.update(dict.fromkeys(waiting, start))
    return starts


def compiles(build: Build, header: Path, *options: str) -> bool:
    return subprocess.run([COMPILER, *build.flags, "-w", *options, "-xc++-header", str(header)],
                          check=False).returncode == 0


def main() -> int:
    build = Build(Path(sys.argv[1]))
    check = subprocess.check_output([COMPILER, "--version"])
    headers = [Path(name).resolve() for name in sys.argv[2:]]
    changed = [header for header in headers if not build.mark(check, header).exists()]
    starts = choose_starts(build, changed)

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(WORKERS) as pool:
        copies = {start: f"{folder}/{number}.pch"
                  for number, start in enumerate(set(starts.values()))}

        def precompile(start: Path) -> bool:
            return compiles(build, start, "-fpch-instantiate-templates", "-o", copies[start])

        def stands_alone(header: Path) -> bool:
            options = ["-include-pch", copies[starts[header]]] if header in starts else []
            if header not in copies and not compiles(build, header, "-fsyntax-only", *options):
                return False
            build.mark(check, header).touch()
            return True

        if not all(list(pool.map(precompile, copies))):
            return 1
        failures = list(pool.map(stands_alone, changed)).count(False)
    print(f"Headers: {len(headers)}, {len(changed)} of them changed; {failures} do not stand alone")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
