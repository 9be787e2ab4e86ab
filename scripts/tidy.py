"""Runs clang-tidy on the given files, skipping those that passed before and have not changed.

Usage: tidy.py BUILD_DIRECTORY FILE...

Nearly all of its time goes on library headers, so files are checked many at a time, as one source.
A batch that does not compile, because two files use the same private name, is split. A file with a
finding is checked again alone, since its neighbours may have caused it.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TIDY = "clang-tidy-16"
ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "glidepath-tidy"
BATCH_FILES = 16
ONLY_FOR_GCC = "-mstringop-strategy"


@dataclass
class Source:
    path: Path
    flags: tuple[str, ...]
    mark: Path

    @property
    def settings(self) -> Path:
        return ROOT / ("tests" if self.path.is_relative_to(ROOT / "tests") else "") / ".clang-tidy"


def describe(entry: dict[str, str], settings: bytes) -> Source:
    """The mark covers the flags and every file read, wherever the checkout is."""
    command = shlex.split(entry["command"])
    flags = [flag for flag in command[:command.index("-o")] if not flag.startswith(ONLY_FOR_GCC)]
    listing = subprocess.run([*flags, "-M", command[-1]], cwd=entry["directory"], check=True,
                             capture_output=True, text=True).stdout
    digest = hashlib.sha256(settings + " ".join(flags).replace(str(ROOT), "").encode())
    for name in shlex.split(listing.replace("\\\n", " "))[1:]:
        digest.update(Path(entry["directory"], name).read_bytes())
    return Source(Path(entry["file"]).resolve(), tuple(flags[1:]), PASSED / digest.hexdigest())


def count_failures(batch: list[Source], build: Path) -> int:
    first = batch[0]
    # The analyzer follows included sources only from a file with this name.
    joined = build / f"UnifiedSource-{first.mark.name}.cc"
    joined.write_text("".join(f'#include "{source.path}"  // NOLINT\n' for source in batch))
    run = subprocess.run([TIDY, "--quiet", f"--config-file={first.settings}",
                          joined if len(batch) > 1 else first.path, "--", *first.flags],
                         check=False, capture_output=True, text=True)
    joined.unlink()
    blamed = {Path(build, name).resolve()
              for name in re.findall(r"^(.+?):\d+:\d+: error: ", run.stdout, re.MULTILINE)}
    suspects = [source for source in batch if source.path in blamed]
    if len(batch) > 1 and "clang-diagnostic-error" in run.stdout:
        half = len(batch) // 2
        return count_failures(batch[:half], build) + count_failures(batch[half:], build)
    if run.returncode != 0 and (len(batch) == 1 or not blamed or len(suspects) < len(blamed)):
        print(run.stdout or run.stderr, flush=True)
        return 1
    for source in batch:
        if source not in suspects:
            source.mark.touch()
    return sum(count_failures([source], build) for source in suspects)


def main() -> int:
    build, files = Path(sys.argv[1]), [Path(name).resolve() for name in sys.argv[2:]]
    entries = {Path(entry["file"]).resolve(): entry
               for entry in json.loads((build / "compile_commands.json").read_text())}
    settings = subprocess.run([TIDY, "--version"], check=True, capture_output=True).stdout
    settings += (ROOT / ".clang-tidy").read_bytes() + (ROOT / "tests/.clang-tidy").read_bytes()
    PASSED.mkdir(parents=True, exist_ok=True)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        alike: dict[tuple[str, ...], list[Source]] = defaultdict(list)
        for source in pool.map(lambda file: describe(entries[file], settings), files):
            if not source.mark.exists():
                alike[source.flags].append(source)
        batches = [group[start:start + BATCH_FILES] for group in alike.values()
                   for start in range(0, len(group), BATCH_FILES)]
        failures = sum(pool.map(lambda batch: count_failures(batch, build), batches))
    print(f"clang-tidy: {len(files)} files, {failures} runs with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
