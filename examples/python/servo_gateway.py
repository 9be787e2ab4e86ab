"""A gateway that drives motors itself. It prints where each axis is at every tick.

    servo_gateway.py SERVER MACHINE DOCUMENT TICK_S

It needs the stubs that docs/api.md shows how to generate.
"""

import itertools
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import calls
from glidepath.v1 import job_pb2, segments_pb2


class Cubic(NamedTuple):
    p0: float
    v0: float
    p1: float
    v1: float

    def at(self, u: float, duration_s: float) -> float:
        return (self.p0 + (self.p1 - self.p0) * u * u * (3 - 2 * u)
                + duration_s * u * (1 - u) * (self.v0 * (1 - u) - self.v1 * u))


class Segment(NamedTuple):
    start_s: float
    end_s: float
    axes: tuple[Cubic, ...]


def cubics(track: segments_pb2.AxisTrack, count: int) -> Iterator[Cubic]:
    """The start values hold for a batch's first segment, whatever the batch before ended with."""
    position, velocity = track.start_position, track.start_velocity
    jumps = dict(zip(track.position_jumps.segments, track.position_jumps.values))
    steps = dict(zip(track.velocity_steps.segments, track.velocity_steps.values))
    ends = zip(track.end_positions or [position] * count, track.end_velocities or [0] * count)
    for index, end in enumerate(ends):
        yield Cubic(jumps.get(index, position), steps.get(index, velocity), *end)
        position, velocity = end


def safe_segments(batches: Iterable[segments_pb2.SegmentBatch]) -> Iterator[Segment]:
    """Lets motion out only up to a rest, so that a lost network never stops a moving machine."""
    held: list[Segment] = []
    for batch in batches:
        times = itertools.pairwise([batch.start_time_s, *batch.end_times_s])
        axes = zip(*(cubics(track, len(batch.end_times_s)) for track in batch.tracks))
        held += [Segment(start, end, each) for (start, end), each in zip(times, axes)]
        if batch.HasField("last_rest_time_s"):
            yield from (segment for segment in held if segment.end_s <= batch.last_rest_time_s)
            held = [segment for segment in held if segment.end_s > batch.last_rest_time_s]


def main(server: str, machine: str, document: str, tick_s: str) -> int:
    with calls.connect(server) as channel:
        replies = calls.plan(channel, job_pb2.Job(machine_name=machine), Path(document))
        tick = 0
        for start_s, end_s, axes in safe_segments(reply.batch for reply in replies):
            while (now_s := tick * float(tick_s)) <= end_s:
                u = (now_s - start_s) / (end_s - start_s)
                print(now_s, *(axis.at(u, end_s - start_s) for axis in axes))
                tick += 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 5 else __doc__)
