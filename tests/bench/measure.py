"""CPU time of commands."""

import resource
import subprocess


def cpu_s(command, status=0):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = subprocess.run(list(map(str, command)), check=False, stdin=subprocess.DEVNULL,
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    assert result.returncode == status, result.stderr
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


def least_cpu_s(*commands, runs=5, status=0):
    """The commands take turns, so that a noisy machine slows them alike."""
    rounds = [[cpu_s(command, status) for command in commands] for _ in range(runs)]
    return [min(times) for times in zip(*rounds)]
