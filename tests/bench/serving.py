"""Measures the server under load on loopback: serving.py [streams|busy|overload|rollout]...

Needs the build and the tools of scripts/test, 2 CPUs and 7 GB of temporary space. Exits with 1 if a
target is missed.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from harness import eventually, server  # noqa: E402
from load import estimates, load, on_cpu, result_of, write_print  # noqa: E402
from rollout import roll  # noqa: E402


def print_of(moves):
    path = Path(f"{moves}.gcode")
    return path if path.exists() else write_print(path, moves)


def cpu_s(running):
    fields = Path(f"/proc/{running.process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def small_estimates(running):
    result = estimates(running.port, print_of(5000), 8, 0.02, 20)
    print(f"  5,000-move estimates, 50 a second: {result}")
    is_whole = result["refused"]["count"] + result["failed"]["count"] == 0
    return result["served"]["p99_ms"] if is_whole else float("inf")


def streams(count=2000):
    with server("--workers=2") as running:
        small_estimates(running)
        memory_kib, threads = running.status("VmRSS"), running.status("Threads")
        with load("streams", running.port, print_of(100_000), count, 10):
            os.sync()
            start, start_cpu_s = time.monotonic(), cpu_s(running)
            time.sleep(10)
            cpus = (cpu_s(running) - start_cpu_s) / (time.monotonic() - start)
            p99_ms = small_estimates(running)
            held = running.metric("open_streams")
            each_kib = (running.status("VmHWM") - memory_kib) / count
            more_threads = running.status("Threads") - threads
    print(f"  {held:.0f} streams of {print_of(100_000).stat().st_size} bytes: {each_kib:.0f} KiB "
          f"each over {memory_kib} KiB, {more_threads} threads more than {threads}, {cpus:.2f} CPU")
    return held == count and each_kib < 1024 and more_threads < 5 and p99_ms < 20


def busy():
    with server("--workers=2") as running:
        with load("estimates", running.port, print_of(1_000_000), 8, 0, 25) as large:
            eventually(lambda: running.metric("busy_workers") == 2)
            p99_ms = small_estimates(running)
            print(f"  8 callers with million-move jobs: {result_of(large)}")
    return p99_ms < 100


def overload_with(moves):
    """The server has one CPU and the callers another, so that their work is not counted as its."""
    def offer(callers, interval_s):
        with server(**on_cpu(0)) as running:
            result = estimates(running.port, print_of(moves), callers, interval_s, 10, **on_cpu(1))
            rate = result["served"]["count"] / result["seconds"]
            offered = (result["served"]["count"] + result["refused"]["count"]) / 10
            print(f"  {moves} moves: {offered:.0f} offered and {rate:.1f} served a second, "
                  f"{running.peak_memory_mib():.0f} MiB, {result}")
            return rate, offered, result["failed"]["count"], running.peak_memory_mib()

    peak = max(offer(callers, 0)[0] for callers in (2, 4, 12))
    rate, offered, failed, memory_mib = offer(64, 1 / (5 * peak))
    print(f"  at {offered / peak:.1f} times capacity, {rate / peak:.0%} of the peak")
    return failed == 0 and offered > 4.8 * peak and rate >= 0.8 * peak and memory_mib < 200


def overload():
    return all([overload_with(moves) for moves in (100_000, 5000)])


def rollout():
    result, broken = roll(Path.cwd(), print_of(100_000), 200)
    print(f"  {result}, with {broken} streams broken by each stop")
    return result["right"] == 200


if __name__ == "__main__":
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for measure in (streams, busy, overload, rollout):
            if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
                print(measure.__name__)
                if not measure():
                    missed.append(measure.__name__)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
