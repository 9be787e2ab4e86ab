"""How the command behaves in a terminal and in a pipe."""

import gzip
import json
import os
import pty
import select
import subprocess
import unittest

from harness import GLIDEPATH, ROOT, Case, output_of, run, server

PRINT = "M83\nG28\nG1 X30 Y40 E2 F3000\nG4 P60000\n"


class QuotedLines(Case):
    def errors(self, name, content, *options):
        return run("validate", self.write(name, content), *options).stderr.splitlines()

    def test_the_line_stands_under_its_diagnostic_in_every_form_of_the_text(self):
        text = PRINT + "G1 X1\n" * 20000 + "  G1 X1,5 ; größer\n"
        for name, content in (("a.gcode", text), ("a.gcode.gz", gzip.compress(text.encode())),
                              ("b.gcode", text.replace("\n", "\r\n").encode("utf-16"))):
            with self.subTest(name):
                self.assertEqual(self.errors(name, content)[1], " 20005 | G1 X1,5 ; größer")
        self.assertIn("20005 | G1 X1,5", run("plan", "-", input=text).stderr)

    def test_a_line_cannot_steer_the_terminal_or_flood_it(self):
        quoted = self.errors("a.gcode", PRINT + "G1 X1,5 ;\x1b[2J" + "x" * 500)[1]
        self.assertTrue(quoted.startswith("     5 | G1 X1,5 ; [2Jxxx"), quoted)
        self.assertLess(len(quoted), 140)

    def test_the_line_of_a_command_file_comes_from_that_file(self):
        self.write("a.json", '[["dwell",1],\n["dwell",0]]')
        errors = self.errors("deck.inp", "&TOOLPATH name='a'\n command_file='a.json' /\n")
        self.assertEqual(errors[1], '     2 | ["dwell",0]]')

    def test_no_line_is_quoted_where_it_would_mislead(self):
        for name, content in (("long.json", "[" + '["dwell",1],' * 200 + '["dwell",0]]'),
                              ("still.gcode", "M104 S200\n")):
            with self.subTest(name):
                self.assertEqual(len(self.errors(name, content)), 1)


class ManyFiles(Case):
    def test_a_table_keeps_their_order_and_adds_up_what_planned(self):
        slow = self.write("slow.gcode", PRINT + "G1 X1\nG1 X2\n" * 20000)
        bad, quick = self.write("bad.ngc", "G1 X1\n"), self.write("quick.gcode", PRINT)
        result = run("estimate", slow, bad, self.folder / "missing", *[quick] * 20)
        rows = [row.split() for row in result.stdout.splitlines()]
        self.assertEqual(result.returncode, 3)
        self.assertEqual([row[0] for row in rows[:3]], ["File", str(slow), str(bad)])
        self.assertEqual((rows[2][1], rows[3][1]), ("invalid", "failed"))
        self.assertEqual(rows[4][1:], ["0:01:01", "1", "1", "50.0", "2.0", "generic-printer"])
        self.assertEqual(rows[-1][:3] + rows[-1][4:6], ["Total", "of", "21", "21", "40021"])
        self.assertLess(result.stderr.index("bad.ngc"), result.stderr.index("missing"))

    def test_json_lines_keep_their_order(self):
        files = [self.write(f"{n}.gcode", PRINT + "G1 X1\nG1 X2\n" * n) for n in (9000, 1, 500)]
        lines = output_of("estimate", "--json", *files).splitlines()
        self.assertEqual([json.loads(line)["moves"] for line in lines], [18001, 3, 1001])

    def test_json_lines_can_name_their_files(self):
        files = [ROOT / "examples/tray.dxf", self.write('a "b".gcode', PRINT),
                 self.write("bad.gcode", "G1 X1,5")]
        result = run("estimate", "--json", "--names", *files)
        lines = [json.loads(line) for line in result.stdout.splitlines()]
        self.assertEqual([(line["file"], line["outcome"], line.get("moves")) for line in lines],
                         list(zip(map(str, files), ("failed", "ok", "invalid"), (None, 1, None))))

    def test_a_json_line_stays_one_line_for_any_name(self):
        name = os.fsdecode(b"a\n\\\xff\xe2\x80\xa8.gcode")
        [line] = output_of("estimate", "--json", "--names", self.write(name, PRINT)).splitlines()
        self.assertEqual(json.loads(line)["file"], f"{self.folder}/a \\\u00ff\u2028.gcode")

    def test_a_large_file_is_read_where_it_lies_with_the_same_result(self):
        text = PRINT + f"G1 X1\n;{'-' * 999}\nG1 X2\n" * 9000 + "SPIN\n"
        path = self.write("large.gcode", text)
        no_room = {**os.environ, "TMPDIR": str(self.folder / "missing")}
        in_place = run("estimate", "--json", path, env=no_room)
        self.assertEqual(in_place.stdout, output_of("estimate", "--json", "-", input=text))
        self.assertIn("| SPIN", in_place.stderr)
        self.assertEqual(run("plan", path, env=no_room).returncode, 3)

    def test_standard_input_is_read_once(self):
        self.assertEqual(run("estimate", "-", "-", input=PRINT).returncode, 2)


class Terminal(Case):
    def test_long_work_shows_a_bar_and_takes_it_away(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        with subprocess.Popen([GLIDEPATH, "plan", "-", "-o", self.folder / "a.csv"], stderr=theirs,
                              stdin=subprocess.PIPE, env={**os.environ, "TERM": "vt100"}) as child:
            # The work lasts until its input is closed.
            child.stdin.write(PRINT.encode() + b"; padding\n" * 60000)
            child.stdin.flush()
            self.assertTrue(select.select([ours], [], [], 60)[0])
        shown = b""
        while select.select([ours], [], [], 0.2)[0]:
            shown += os.read(ours, 65536)
        self.assertEqual(child.returncode, 0)
        self.assertRegex(shown, rb"Checking \[[ =]{30}\] 0:")
        self.assertTrue(shown.endswith(b"\r\x1b[K"), shown)

    def test_a_missing_temporary_directory_is_an_error(self):
        missing = {**os.environ, "TMPDIR": str(self.folder / "none")}
        with server() as running:
            for arguments in (["stream", "-", "--machine", "marlin-220", "--dry-run"],
                              ["plan", "-", "--server", running.address]):
                result = run(*arguments, input=PRINT, env=missing)
                self.assertEqual((result.returncode, result.stdout), (3, ""))
                self.assertIn("temporary directory", result.stderr)

    def test_a_closed_pipe_ends_quietly(self):
        path = self.write("a.gcode", PRINT)
        for arguments in (["plan", path], ["estimate", path, path], ["machines"]):
            with self.subTest(arguments):
                reading, writing = os.pipe()
                os.close(reading)
                result = subprocess.run([GLIDEPATH, *arguments], stdout=writing,
                                        stderr=subprocess.PIPE, check=False)
                os.close(writing)
                self.assertEqual((result.returncode, result.stderr), (3, b""))

    def test_help_has_examples_and_the_version_is_the_projects(self):
        for command in ([], ["plan"], ["estimate"], ["validate"], ["stream"], ["machines"]):
            self.assertIn("Examples:", output_of(*command, "--help"))
        version = output_of("--version").strip()
        self.assertIn(f"VERSION {version} ", (ROOT / "CMakeLists.txt").read_text())


if __name__ == "__main__":
    unittest.main()
