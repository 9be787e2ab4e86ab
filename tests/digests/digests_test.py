"""Runs each command in expected.tsv, and compares the SHA-256 of what it writes.

This shows that a change alters no result, or just which ones. It does not show that they are right.
After a change that is meant to alter some, renew the digests with

    scripts/renew-digests

To add a case, add a line that holds only its command, and renew. A command that names shared/ needs
the corpus. JSON is digested as the value that it spells, and an archive as its members.
"""

import hashlib
import io
import json
import os
import re
import shlex
import sys
import tempfile
import unittest
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import ROOT, SHARED, run, skip

EXPECTED = Path(__file__).with_name("expected.tsv")
COLUMNS = ("command", "status", "output", "diagnostics")
HAS_CORPUS = (SHARED / "corpus").is_dir()
FACTS = re.compile(rb'(?s)(?<=<script id="facts" type="application/json">).*?(?=</script>)')


def value_of(text):
    """One spelling for each value: 1 and 1.0 are the same, and keys are in order."""
    def number(digits):
        return float(digits) + 0.0
    value = json.loads(text, parse_int=number, parse_float=number)
    return json.dumps(value, sort_keys=True).encode()


def members_of(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as members:
        for name in members.namelist():
            content = members.read(name)
            yield name.encode()
            yield value_of(content) if name == "meta.json" else content


def content_of(output, arguments):
    if not output:
        return output
    if "--json" in arguments:
        return b"\n".join(map(value_of, output.splitlines()))
    if arguments[0] == "machines" and len(arguments) > 1:
        return value_of(output)
    if "makerbot" in arguments:
        return b"\0".join(members_of(output))
    if "report" in arguments:
        page, count = FACTS.subn(lambda facts: value_of(facts[0]), output)
        assert count == 1, "the report has no facts"
        return page
    return output


def digest_of(content):
    return hashlib.sha256(content).hexdigest() if content else "-"


def run_all(commands):
    """A row for each command. They run in a folder where no path depends on the checkout."""
    def row_of(command):
        arguments = shlex.split(command)
        result = run(*arguments, cwd=folder, text=False)
        return [command, str(result.returncode), digest_of(content_of(result.stdout, arguments)),
                digest_of(result.stderr)]

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(
            len(os.sched_getaffinity(0))) as pool:
        for name, target in (("examples", ROOT / "examples"), ("shared", SHARED),
                             ("inputs", EXPECTED.with_name("inputs"))):
            Path(folder, name).symlink_to(target)
        return list(pool.map(row_of, commands))


def expected_rows():
    return [line.split("\t") for line in EXPECTED.read_text().splitlines()[1:]]


def differences(old_rows, new_rows):
    for old, new in zip(old_rows, new_rows, strict=True):
        if old != new:
            changed = [name for index, name in enumerate(COLUMNS) if new[index] not in
                       old[index:index + 1]]
            yield f"{', '.join(changed)}: glidepath {old[0]}"


def renew():
    if not HAS_CORPUS:
        sys.exit("Renewing the digests needs ../shared/corpus.")
    old = expected_rows()
    new = run_all(row[0] for row in old)
    EXPECTED.write_text("".join("\t".join(row) + "\n" for row in [COLUMNS, *new]))
    changes = list(differences(old, new))
    print(*changes, f"Renewed {len(changes)} of {len(new)} cases.", sep="\n")


class Digests(unittest.TestCase):
    def check(self, rows):
        self.assertGreater(len(rows), 50)
        if changes := list(differences(rows, run_all(row[0] for row in rows))):
            self.fail("\n".join([f"{len(changes)} of {len(rows)} cases differ.", *changes,
                                 "If that is meant, run scripts/renew-digests."]))

    def test_the_examples(self):
        self.check([row for row in expected_rows() if "shared/" not in row[0]])

    def test_the_corpus(self):
        if not HAS_CORPUS:
            skip("there is no ../shared/corpus")
        self.check([row for row in expected_rows() if "shared/" in row[0]])


if __name__ == "__main__":
    if sys.argv[1:] == ["--renew"]:
        renew()
    else:
        unittest.main()
