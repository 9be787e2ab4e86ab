"""What the C++ linters share: the build's flags, what a file includes, and what has passed."""

import functools
import hashlib
import json
import os
import re
import shlex
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMPILER = "clang++-16"
WORKERS = len(os.sched_getaffinity(0))
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "glidepath-lint"


class Build:
    """A build folder that has the tests, and its generated headers."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        found: dict[str, None] = {}
        for entry in json.loads((folder / "compile_commands.json").read_text()):
            for flag in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
                if re.match("-(D|I|isystem|std=|W(?!error|no-subobject))", flag):
                    found[flag] = None
        # Those of all targets together, so that any files can be read as one.
        self.flags = list(found)
        folders = [Path(re.sub("^-(I|isystem)", "", flag)) for flag in found
                   if flag.startswith(("-I", "-isystem"))]
        self.own_folders = [path for path in folders
                            if path.is_relative_to(ROOT) or path.is_relative_to(self.folder)]
        PASSED.mkdir(parents=True, exist_ok=True)

    @functools.cache
    def includes(self, path: Path) -> frozenset[Path]:
        """The project's headers that the file includes, directly or not."""
        names = re.findall(r'(?m)^#include "(.+?)"', path.read_text())
        direct = [folder / name for name in names for folder in self.own_folders
                  if (folder / name).is_file()]
        return frozenset(direct).union(*map(self.includes, direct))

    def mark(self, check: bytes, path: Path) -> Path:
        """A file that exists once this text has passed the check, in any checkout."""
        named = " ".join([str(path), *self.flags]).replace(str(ROOT), "")
        digest = hashlib.sha256(check + named.encode())
        for file in [path, *sorted(self.includes(path))]:
            digest.update(file.read_bytes())
        return PASSED / digest.hexdigest()
