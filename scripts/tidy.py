"""Runs clang-tidy on the given files, skipping those that passed before and have not changed.

Usage: tidy.py BUILD_DIRECTORY FILE...

Every check walks all of the library headers, which takes far longer than a source does. So files
are joined into a few large batches. A file whose private names clash with its batch's goes to a
further one. A file with a finding is checked again alone, since its neighbours may have caused it.
"""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cpp_sources import COMPILER, ROOT, WORKERS, Build

TIDY = "clang-tidy-16"
# As noexcept, a renamed main() is still checked for exceptions that escape.
AROUND_MAIN = """#define main(...) main_{number}(__VA_ARGS__) noexcept
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wreturn-type"
{line}#pragma clang diagnostic pop
#undef main
"""


def part_of(source: Path) -> str:
    """The planner reads no gRPC headers, and the tests have settings of their own."""
    top = source.relative_to(ROOT).parts[0]
    return top if top in ("planner", "tests") else ""


def joined_text(batch: list[Path]) -> str:
    lines = []
    for number, source in enumerate(batch):
        line = f'#include "{source}"  // NOLINT\n'
        has_main = "\nint main(" in source.read_text()
        lines.append(AROUND_MAIN.format(number=number, line=line) if has_main else line)
    return "".join(lines)


class Tidy:
    def __init__(self, build: Build) -> None:
        self.build = build
        self.settings = subprocess.check_output([TIDY, "--version"]) + b"".join(
            (ROOT / name).read_bytes() for name in (".clang-tidy", "tests/.clang-tidy"))

    def mark(self, source: Path) -> Path:
        return self.build.mark(self.settings, source)

    def run(self, program: list[str], batch: list[Path], *options: str) -> tuple[bool, str]:
        """Whether the program passes the batch, and what it says."""
        # The analyzer follows included sources only from a file with this name.
        with tempfile.NamedTemporaryFile("w", dir=self.build.folder, prefix="UnifiedSource-",
                                         suffix=".cc") as joined:
            joined.write(joined_text(batch))
            joined.flush()
            run = subprocess.run([*program, joined.name if len(batch) > 1 else str(batch[0]),
                                  *options, *self.build.flags],
                                 check=False, capture_output=True, text=True)
        return run.returncode == 0, run.stdout + run.stderr

    def batches(self, sources: list[Path]) -> Iterator[list[Path]]:
        """Splits the sources into batches that compile, which is quick to try."""
        batch, rest = sources, []
        while len(batch) > 1:
            compiles, said = self.run([COMPILER, "-fsyntax-only", "-ferror-limit=0", "-Werror"],
                                      batch)
            if compiles:
                break
            clashing = [source for source in batch[1:] if source in blamed_in(said)]
            clashing = clashing or batch[len(batch) // 2:]
            batch = [source for source in batch if source not in clashing]
            rest += clashing
        yield batch
        if rest:
            yield from self.batches(rest)

    def count_failures(self, batch: list[Path]) -> int:
        settings = ROOT / ("tests" if part_of(batch[0]) == "tests" else "") / ".clang-tidy"
        passes, said = self.run([TIDY, "--quiet", f"--config-file={settings}"], batch, "--")
        blamed = blamed_in(said)
        suspects = [source for source in batch if source in blamed]
        if not passes and (len(batch) == 1 or not blamed or len(suspects) < len(blamed)):
            print(said, flush=True)
            return 1
        for source in batch:
            if source not in suspects:
                self.mark(source).touch()
        return sum(self.count_failures([source]) for source in suspects)


def blamed_in(said: str) -> set[Path]:
    return {Path(name).resolve() for name in re.findall(r"(?m)^(.+?):\d+:\d+: error: ", said)}


def main() -> int:
    tidy = Tidy(Build(Path(sys.argv[1])))
    sources = [Path(name).resolve() for name in sys.argv[2:]]
    parts = defaultdict(list)
    for source in sources:
        if not tidy.mark(source).exists():
            parts[part_of(source)].append(source)
    with ThreadPoolExecutor(WORKERS) as pool:
        split = pool.map(lambda part: list(tidy.batches(part)), parts.values())
        batches = sorted((batch for part in split for batch in part), key=len, reverse=True)
        failures = sum(pool.map(tidy.count_failures, batches))
    print(f"clang-tidy: {len(sources)} files, {sum(map(len, batches))} of them changed, in "
          f"{len(batches)} batches; {failures} runs with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
