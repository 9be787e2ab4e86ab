"""Runs clang-tidy on the given files, skipping those that passed before and have not changed.

Usage: tidy.py BUILD_DIRECTORY FILE...
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = "clang-tidy-16"
ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "glidepath-tidy"


def fingerprint(command: list[str], directory: str, settings: bytes) -> str:
    """Covers the flags and every file read, wherever the checkout is."""
    flags = command[:command.index("-o")]
    listing = subprocess.run([*flags, "-M", command[-1]], cwd=directory, check=True,
                             capture_output=True, text=True).stdout
    digest = hashlib.sha256(settings + " ".join(flags).replace(str(ROOT), "").encode())
    for name in shlex.split(listing.replace("\\\n", " "))[1:]:
        digest.update(Path(directory, name).read_bytes())
    return digest.hexdigest()


def main() -> int:
    build, files = Path(sys.argv[1]), [Path(name).resolve() for name in sys.argv[2:]]
    entries = {Path(entry["file"]).resolve(): entry
               for entry in json.loads((build / "compile_commands.json").read_text())}
    settings = subprocess.run([TIDY, "--version"], check=True, capture_output=True).stdout
    settings += (ROOT / ".clang-tidy").read_bytes() + (ROOT / "tests/.clang-tidy").read_bytes()
    PASSED.mkdir(parents=True, exist_ok=True)

    def passes(file: Path) -> bool:
        entry = entries[file]
        mark = PASSED / fingerprint(shlex.split(entry["command"]), entry["directory"], settings)
        if mark.exists():
            return True
        run = subprocess.run([TIDY, "--quiet", "-p", str(build), str(file)], check=False,
                             capture_output=True, text=True)
        if run.returncode == 0:
            mark.touch()
        else:
            print(run.stdout or run.stderr, flush=True)
        return run.returncode == 0

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(passes, files))
    print(f"clang-tidy: {results.count(False)} of {len(results)} files have findings")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
