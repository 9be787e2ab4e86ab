"""Draws the pictures of docs/planning.md from real plans. Needs python3-matplotlib and a build."""

import csv
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
Curve = NDArray[np.float64]


def sampled(program: str, *options: str) -> tuple[Curve, Curve, Curve, Curve]:
    """Time, and the XY position, velocity and acceleration at each."""
    text = subprocess.run([ROOT / "build/bin/glidepath", "plan", "-", *options], check=True,
                          input=f"G21 G90\n{program}\nM2\n", capture_output=True, text=True).stdout
    u = np.linspace(0, 1, 12)[:, None]
    parts = []
    for row in csv.DictReader(text.splitlines()):
        p0, p1, v0, v1 = (np.array([float(row[f"{kind}{axis}{end}"]) for axis in "xy"])
                          for kind in ("", "v") for end in "01")
        start, span = float(row["t0"]), float(row["t1"]) - float(row["t0"])
        if span > 1e-6:
            a = (6 * (p1 - p0) / span - 4 * v0 - 2 * v1) / span
            j = 2 * ((v1 - v0) / span - a) / span
            t = u * span
            parts.append(np.hstack([start + t, p0 + t * (v0 + t * (a / 2 + t * j / 6)),
                                    v0 + t * (a + t * j / 2), a + t * j]))
    table = np.vstack(parts)
    return table[:, 0], table[:, 1:3], table[:, 3:5], table[:, 5:7]


def draw_corner() -> None:
    figure, (path, speed) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    path.plot([0, 10, 10], [0, 0, 10], color="0.85", linewidth=31, solid_joinstyle="round")
    for label, options in (("exact stop", ["--path-mode", "exact-stop"]),
                           ("blend", ["--tolerance", "0.2"]),
                           ("best effort", ["--tolerance", "0.2", "--effort", "best"])):
        time, position, velocity, _ = sampled("G1 X10 F6000\nY10", *options,
                                              "--merge-tolerance", "0")
        path.plot(*position.T, label=label)
        speed.plot(time, np.linalg.norm(velocity, axis=1))
    path.set(xlim=(7.3, 10.5), ylim=(-0.5, 2.7), aspect=1, xlabel="X (mm)", ylabel="Y (mm)")
    path.legend(loc="upper left")
    speed.set(xlabel="time (s)", ylabel="speed (mm/s)")
    figure.savefig(ROOT / "docs/corner.png", dpi=80)


def draw_jerk() -> None:
    figure, (speed, push) = plt.subplots(2, 1, figsize=(10, 4.5), sharex=True, layout="constrained")
    time, _, velocity, acceleration = sampled(
        "G1 X40 F6000\nG3 X44 Y4 J4\nG1 Y40", "--tolerance", "0.05",
        "--machine", str(ROOT / "examples/machines/jerk-mill.json"))
    speed.plot(time, np.linalg.norm(velocity, axis=1), color="black")
    speed.set(ylabel="speed (mm/s)")
    push.plot(time, acceleration, label=["X", "Y"])
    push.set(xlabel="time (s)", ylabel="acceleration (mm/s²)")
    push.legend()
    figure.savefig(ROOT / "docs/jerk.png", dpi=80)


if __name__ == "__main__":
    draw_corner()
    draw_jerk()
