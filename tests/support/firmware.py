"""What the simulated firmwares share: a port with a bad cable, a clock, and a queue of moves.

conformance/transcripts_test.py checks them against exchanges with the real ones.
"""

import collections
import math
import os
import random
import re
import select
import socket
import threading
import time
import tty

Block = collections.namedtuple("Block", "start end seconds")


def words_of(command):
    """The last number of each letter."""
    return {letter: float(number) for letter, number
            in re.findall(r"([A-Z]) *([-+]?(?:\d+\.?\d*|\.\d+))", command.upper())}


class Firmware:
    """Serves a pseudo-terminal or a loopback port while it is entered, or is driven by hand.

    A subclass's `main()` is its main loop, and yields wherever the real one waits. Its clock runs
    `speed` times as fast as the wall's. `executed` has the commands that it has begun, in order.
    `wire` may change the bytes of a line on their way to it, and `filter` those of an answer.
    """

    def __init__(self, buffer=128, speed=100, corrupt=0, lose=0, seed=1, tcp=False,
                 on_command=None, wire=None, filter=None, planner=15):
        self.buffer, self.speed, self.corrupt, self.lose = buffer, speed, corrupt, lose
        self.random = random.Random(seed)
        self.tcp, self.planner = tcp, planner
        self.on_command = on_command or (lambda command: None)
        self.wire = wire or (lambda data: data)
        self.filter = filter or (lambda line: line)
        self.received = bytearray()
        self.answers = collections.deque()
        self.executed = []
        self.faults = collections.Counter()
        self.fullest = 0
        self.mute = self.ended = False
        self.now = 0
        self.position = [0, 0, 0, 0]  # Of the motors.
        self.blocks = collections.deque()
        self.into_block = 0
        self.loop = self.main()

    def __enter__(self):
        self.listener = self.file = None
        if self.tcp:
            self.listener = socket.create_server(("127.0.0.1", 0))
            self.device = f"127.0.0.1:{self.listener.getsockname()[1]}"
        else:
            self.file, self.other_end = os.openpty()
            tty.setraw(self.other_end)
            self.device = os.ttyname(self.other_end)
        self.ended = False
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()
        return self

    def __exit__(self, *error):
        self.ended = True
        self.thread.join()
        self.listener.close() if self.listener else os.close(self.other_end)
        if self.file is not None:
            os.close(self.file)

    def serve(self):
        then = time.monotonic()
        while True:
            source = self.listener if self.file is None else self.file
            if not select.select([source], [], [], 0.002)[0]:
                if self.ended:
                    return
            elif self.file is None:
                self.file = self.listener.accept()[0].detach()
            elif data := self.read():
                self.take(self.damaged(self.wire(data)))
            else:
                return
            now = time.monotonic()
            self.tick((now - then) * self.speed)
            then = now
            while self.answers and self.file is not None:
                self.write(self.answers.popleft())

    def read(self):
        try:
            return os.read(self.file, 4096)
        except ConnectionError:
            return b""

    def write(self, line):
        if self.mute or (line := self.filter(line)) is None or self.happens("lost", self.lose):
            return
        try:
            os.write(self.file, line.encode("latin-1") + b"\r\n")
        except ConnectionError:
            self.ended = True

    def damaged(self, data):
        data = bytearray(data)
        if data and self.happens("corrupted", self.corrupt):
            place = self.random.randrange(len(data))
            data[place:place + 1] = self.random.choice([b"", bytes([data[place] ^ 0x04])])
        return bytes(data)

    def happens(self, name, chance):
        if self.random.random() >= chance:
            return False
        self.faults[name] += 1
        return True

    def take(self, data):
        self.received += data
        self.fullest = max(self.fullest, len(self.received))
        if len(self.received) > self.buffer:
            self.faults["overflow"] += 1
            del self.received[self.buffer:]

    def next_line(self):
        if b"\n" not in self.received:
            return None
        line, _, self.received = self.received.partition(b"\n")
        return line.decode("latin-1")

    def say(self, *lines):
        self.answers.extend(lines)

    def execute(self, command):
        self.executed.append(command)
        self.on_command(command)

    def tick(self, seconds):
        self.now += seconds
        self.move(seconds)
        next(self.loop)

    def move(self, seconds):
        """Moves run at their feed, with no acceleration."""
        self.into_block += seconds
        while self.blocks and self.into_block >= self.blocks[0].seconds:
            self.into_block -= self.blocks[0].seconds
            self.position = list(self.blocks.popleft().end)
        if not self.blocks:
            self.into_block = 0
            return
        start, end, whole = self.blocks[0]
        self.position = [a + (b - a) * self.into_block / whole for a, b in zip(start, end)]

    def plan(self, end, mm_per_minute):
        while len(self.blocks) >= self.planner:
            yield
        start = self.blocks[-1].end if self.blocks else self.position
        if length := math.dist(start[:3], end[:3]) or abs(end[3] - start[3]):
            self.blocks.append(Block(list(start), list(end), 60 * length / mm_per_minute))

    def finish_moves(self):
        while self.blocks:
            yield

    def wait(self, seconds):
        until = self.now + seconds
        while self.now < until:
            yield


class Printer(Firmware):
    """The modes, moves and heaters that printers have in common."""

    def __init__(self, heating_s=3, homing_s=8, **options):
        super().__init__(**options)
        self.heating_s, self.homing_s = heating_s, homing_s
        self.target = [0, 0, 0, 0]  # Of the last move that was planned.
        self.offset = [0, 0, 0, 0]  # From G92.
        self.feed = 1500
        self.relative = self.relative_e = False
        self.heaters = {"tool": 0, "bed": 0}
        self.is_heating = self.is_parked = False

    def logical(self):
        return [place - offset for place, offset in zip(self.target, self.offset)]

    def target_of(self, words):
        self.feed = words.get("F", self.feed)
        target = list(self.target)
        for axis, letter in enumerate("XYZE"):
            if letter in words:
                relative = self.relative_e if letter == "E" else self.relative
                target[axis] = words[letter] + (target if relative else self.offset)[axis]
        if self.is_parked and target != self.target:
            self.faults["moved while parked"] += 1
        return target

    def set_mode(self, code, words):
        """Returns whether the code is one that takes no time."""
        if code in ("G90", "G91"):
            self.relative = self.relative_e = code == "G91"
        elif code in ("M82", "M83"):
            self.relative_e = code == "M83"
        elif code == "G92":
            for axis, letter in enumerate("XYZE"):
                if letter in words:
                    self.offset[axis] = self.target[axis] - words[letter]
        elif code in ("M104", "M140"):
            self.heaters["tool" if code == "M104" else "bed"] = words.get("S", 0)
        else:
            return code in ("G21", "M106", "M107", "M117", "M204", "M220", "M221")
        return True

    def home(self, command):
        yield from self.finish_moves()
        yield from self.wait(self.homing_s)
        for axis, letter in enumerate("XYZ"):
            if letter in command or not set("XYZ") & set(command):
                self.position[axis] = self.target[axis] = self.offset[axis] = 0

    def heat(self, code, words, report):
        self.heaters["tool" if code == "M109" else "bed"] = words.get("S", words.get("R", 0))
        self.is_heating, until, report_at = True, self.now + self.heating_s, self.now
        while self.is_heating and self.now < until:
            if self.now >= report_at:
                self.say(report)
                report_at = self.now + self.speed
            yield
        self.is_heating = False
