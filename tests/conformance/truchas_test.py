"""Plot files and partitions against Truchas's own, and the decks that it rejects."""

import re
import unittest

import numpy as np

from harness import SHARED, Case, output_of, require_shared, run, table

TRUCHAS = SHARED / "corpus/truchas"
# Forms that we accept, and lengths that Truchas cuts and we keep.
ACCEPTED = {"file_bom", "long_string"}


def references():
    """Yields the document, its options, and the reference files' common start."""
    given = {row["file"]: re.findall(r"--d[ts]|0\.3", row["oracle_options"])
             for row in table(TRUCHAS / "decks/SOURCES.tsv")}
    for plot in sorted(TRUCHAS.glob("*/*.plot.dat")):
        stem = plot.name.removesuffix(".plot.dat")
        deck, _, name = stem.partition(".")
        if stem == "tpfac":
            yield plot.with_name("tpfac.json"), ["--dt", 1, "--ds", 1], plot.with_name(stem)
        else:
            options = given.get(deck + ".inp", []) + (["--name", name] if name else [])
            yield plot.with_name(deck + ".inp"), options, plot.with_name(stem)


def numbers(text):
    return np.array([line.split() for line in text.splitlines()[1:]], dtype=float)


class Truchas(Case):
    def test_plot_files(self):
        for document, options, stem in references():
            with self.subTest(stem.name):
                ours = output_of("plan", document, *options, "--to", "plotfile")
                theirs = stem.with_name(stem.name + ".plot.dat").read_text()
                self.assertEqual([len(line) for line in ours.splitlines()],
                                 [len(line) for line in theirs.splitlines()])
                self.assertEqual(ours.splitlines()[0], theirs.splitlines()[0])
                a, b = numbers(ours), numbers(theirs)
                np.testing.assert_array_equal(np.delete(a, [1, 2, 3, 4], 1),
                                              np.delete(b, [1, 2, 3, 4], 1))
                np.testing.assert_allclose(a, b, rtol=2e-7, atol=1e-12 * abs(b[:, 2:5]).max())

    def test_partitions(self):
        count = 0
        for document, options, stem in references():
            with self.subTest(stem.name):
                ours = output_of("plan", document, *options, "--to", "partition")
                theirs = stem.with_name(stem.name + ".partition.tsv").read_text()
                self.assertEqual(ours.splitlines()[0], theirs.splitlines()[0])
                a, b = numbers(ours), numbers(theirs)
                for columns in ([0], [1, 2, 3]):
                    np.testing.assert_allclose(a[:, columns], b[:, columns], rtol=0,
                                               atol=1e-12 * abs(b[:, columns]).max())
                count += 1
        self.assertEqual(count, len(list(TRUCHAS.glob("*/*.partition.tsv"))))

    def test_rejected_decks(self):
        for row in table(TRUCHAS / "rejected.tsv"):
            def unescaped(column):
                return row[column].replace("\\n", "\n").replace("\\ufeff", "\ufeff")

            with self.subTest(row["id"]):
                deck = self.write("deck.inp", unescaped("deck") + "\n")
                self.write("a.json", unescaped("a_json"))
                output = ("plotfile" if "plotfile_dt" in row["deck"] else
                          "partition" if "partition_ds" in row["deck"] else "segments")
                name = ["--name", "a" * 31 + "y"] if row["id"] == "name_long_dup" else []
                result = run("plan", deck, "--to", output, *name)
                if row["kind"] == "crash-valid-input" or row["id"] in ACCEPTED or name:
                    self.assertEqual(result.returncode, 0, result.stderr)
                elif row["kind"] == "error" or result.returncode != 0:
                    self.assertEqual((result.returncode, result.stdout), (1, ""))
                    self.assertRegex(result.stderr, r"(deck\.inp|a\.json):\d+: error: \S")


if __name__ == "__main__":
    require_shared()
    unittest.main()
