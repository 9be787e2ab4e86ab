"""The file that -o names: its ending, and its way to the disk."""

import os
import subprocess
import unittest

from harness import Case, run

PRINT = "M83\nG1 X9 E1 F600\n"

# Loaded into the command. It tells of each flush and rename, and makes flushes of one kind fail.
SPY = r"""
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

int fsync(int file) {
  struct stat status;
  fstat(file, &status);
  const char* kind = S_ISDIR(status.st_mode) ? "folder" : "file";
  dprintf(1, "%s ", kind);
  errno = EIO;
  return strcmp(kind, getenv("FAILING")) == 0 ? -1 : 0;
}

int rename(const char* from, const char* to) {
  dprintf(1, "rename ");
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
"""


class Endings(Case):
    def plan(self, name, *arguments):
        return run("plan", "-", "-o", self.folder / name, *arguments, input=PRINT)

    def test_one_that_names_another_format_is_refused(self):
        for name, *arguments in (["a.bgcode"], ["a.BGCODE", "--to=gcode"], ["a.gcode.3mf"],
                                 ["a.x3g"], ["a.gcode.gz", "--target=marlin"], ["a.csv.zst"],
                                 ["a.ufp"], ["a.zip"], ["a.json"], ["a.dxf"], ["a.mpf"]):
            result = self.plan(name, *arguments)
            self.assertEqual(result.returncode, 2, name)
            self.assertIn(name[name.rindex("."):].lower(), result.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_others_are_written(self):
        for name, *arguments in (["a"], ["a."], ["a.txt"], ["a.out"], ["a.gz.csv"], ["a.3"],
                                 ["a.json", "--to=jsontoolpath"], ["a.zip", "--to=makerbot"],
                                 ["a.mpf", "--target=marlin"]):
            self.assertEqual(self.plan(name, *arguments).returncode, 0, name)
            self.assertGreater((self.folder / name).stat().st_size, 0)


class Flushing(Case):
    def plan(self, failing):
        spy = self.folder / "spy.so"
        subprocess.run(["gcc", "-shared", "-fPIC", "-o", spy, self.write("spy.c", SPY)], check=True)
        self.output = self.write("a.csv", "old")
        sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        return run("plan", "-", "-o", self.output, input=PRINT,
                   env={**os.environ, "LD_PRELOAD": str(spy), "FAILING": failing,
                        "ASAN_OPTIONS": sanitizer})

    def test_the_file_is_flushed_before_it_is_named_and_the_folder_after(self):
        result = self.plan("neither")
        self.assertEqual((result.returncode, result.stdout), (0, "file rename folder "))

    def test_a_file_that_cannot_be_flushed_leaves_the_old_one(self):
        self.assertEqual((self.plan("file").returncode, self.output.read_text()), (3, "old"))
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_a_folder_that_cannot_be_flushed_is_an_error(self):
        self.assertEqual(self.plan("folder").returncode, 3)


if __name__ == "__main__":
    unittest.main()
