"""Runs the commands of the README and the manual, and follows their links."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import unittest

from harness import BUILD, ROOT, Case, note_skip

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PATH = os.pathsep.join([str(BUILD / "bin"), str(ROOT / "build/tools/bin"), os.environ["PATH"]])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def commands_of(page):
    """The page's sh blocks, as one script."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    if not shutil.which("grpcurl", path=PATH) and any("grpcurl" in block for block in blocks):
        note_skip(f"there is no grpcurl for the examples of {page.name}")
        blocks = [block for block in blocks if "grpcurl" not in block]
    # This test is part of scripts/test.
    script = "".join(blocks).replace("scripts/test\n", "")
    return re.sub(r"127\.0\.0\.1:\d+", f"127.0.0.1:{free_port()}", script)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


class Manual(Case):
    def run_script(self, script, folder):
        shutil.copytree(ROOT / "examples", folder / "examples")
        for name in ("deploy", "proto", "scripts"):
            (folder / name).symlink_to(ROOT / name)
        log = folder / "log.txt"
        environment = {**os.environ, "PATH": PATH, "no_proxy": "127.0.0.1,localhost"}
        with log.open("w") as output, subprocess.Popen(
                ["bash", "-euxo", "pipefail", "-c", script], cwd=folder, env=environment,
                stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                start_new_session=True) as shell:
            try:
                status = shell.wait(timeout=600)
            finally:
                # A page may leave its server running.
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(shell.pid, signal.SIGKILL)
        text = log.read_text(errors="replace")
        self.assertEqual(status, 0, text[-3000:])
        return text

    def test_every_command_succeeds(self):
        scripts = {page: script for page in PAGES if (script := commands_of(page))}
        self.assertGreater(len(scripts), 7)
        for page, script in scripts.items():
            with self.subTest(page.name):
                printed = self.run_script(script, self.folder / page.name)
                shown = re.findall(r"^```console\n(.*?)^```", page.read_text(),
                                   re.MULTILINE | re.DOTALL)
                for line in "".join(shown).splitlines():
                    if line.strip() != "...":
                        self.assertIn(line, printed)

    def test_every_link_leads_somewhere(self):
        for page in PAGES:
            for link in re.findall(r"\]\(([^):]+)\)", page.read_text()):
                with self.subTest(page=page.name, link=link):
                    path, _, anchor = link.partition("#")
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors_of(target))

    def test_every_diagnostic_code_is_explained(self):
        codes = re.findall(r'string_view k\w+ = "([\w-]+)"',
                           (ROOT / "planner/model/diagnostics.h").read_text())
        rows = re.findall(r"^\| `([\w-]+)` \|", (ROOT / "docs/diagnostics.md").read_text(),
                          re.MULTILINE)
        self.assertGreater(len(codes), 30)
        self.assertEqual(sorted(rows), sorted(codes))


if __name__ == "__main__":
    unittest.main()
