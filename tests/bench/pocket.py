"""CPU time of pocketing, from the drawing to G-code. Needs the corpus and a build."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "support"))
from drawings import CORPUS, archipelago, corpus  # noqa: E402
from harness import BUILD, GLIDEPATH  # noqa: E402

RUNS = 3


def least_cpu_s(*command, status=0):
    times = []
    for _ in range(RUNS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        result = subprocess.run(list(map(str, command)), check=False, stdout=subprocess.DEVNULL,
                                stderr=subprocess.PIPE, text=True)
        assert result.returncode == status, result.stderr
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2]))
    return min(times)


def pocket_s(drawing, diameter, share, *more, status=0):
    return least_cpu_s(GLIDEPATH, "plan", drawing, "--to", "gcode", "--target", "linuxcnc",
                       "--tool-diameter", diameter, "--step-over", share * float(diameter), *more,
                       status=status)


def report(name, drawing, tool, big_tool, *more):
    times = [pocket_s(drawing, diameter, share, *more)
             for diameter, share in ((tool, 0.4), (tool, 0.9), (big_tool, 0.4))]
    print("{}: {:.2f} s at 40%, {:.2f} s at 90%, {:.2f} s with the big tool".format(name, *times))


def main():
    for row, units in corpus():
        report(row["file"], CORPUS / row["file"], row["tool_diameter_mm"], row["big_tool_mm"],
               *units)
    with tempfile.TemporaryDirectory() as folder:
        drawing = Path(folder, "archipelago.dxf")
        drawing.write_text(archipelago())
        report("16,000 vertices, 120 islands", drawing, 3, 6)
        print(f"refusing a tiny step-over: {pocket_s(drawing, 3, 0.01, status=1):.2f} s")
    for name, test in (("the 12 ATSP instances", "AtspConformance.*"),
                       ("refusing 3 endless drawings", "Dxf.EndlessBlocksAreRefused")):
        seconds = least_cpu_s(BUILD / "bin/planner_tests", f"--gtest_filter={test}")
        print(f"{name}: {seconds:.2f} s")


if __name__ == "__main__":
    main()
