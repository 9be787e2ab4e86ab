"""A simulated grbl 1.1, with homing, hard and soft limits, and a work offset."""

import math
import re

from firmware import Firmware, words_of

BANNER = "Grbl 1.1h ['$' for help]"
LOCKED = "[MSG:'$H'|'$X' to unlock]"
CODES = {"G": {0, 1, 2, 3, 4, 10, 17, 21, 28, 28.1, 40, 53, 54, 90, 91.1, 94},
         "M": {0, 1, 2, 3, 4, 5, 8, 9, 30}}
# A report takes this long, and a dwell's loop does not count it.
REPORT_S = 0.00128


class Grbl(Firmware):
    """Answers a move once its planner has room, and acts at once on ? ! ~ and ^X."""

    def __init__(self, state="Idle", can_home=True, tells_buffer=False, refuses=None,
                 hard_limits=True, offset=(-350, -60, -10), homing_s=5, braking_s=0.5,
                 dwell_stretch=1, **options):
        super().__init__(**options)
        self.state, self.can_home, self.tells_buffer = state, can_home, tells_buffer
        self.refuses, self.hard_limits, self.offset = refuses, hard_limits, offset
        self.homing_s, self.braking_s, self.dwell_stretch = homing_s, braking_s, dwell_stretch
        self.position = [-1, -1, -1, 0]
        self.signals = ""
        self.feed = self.spindle = self.dwell_left = 0
        self.braked_at = None
        self.owes_report = self.is_in_line = False

    def boot(self):
        self.say(BANNER, *[LOCKED] * (self.state == "Alarm"))

    def take(self, data):
        for byte in data.decode("latin-1"):
            if byte == "?":
                self.report()
            elif byte in "!~\x18":
                self.signals += byte
                self.reset() if byte == "\x18" else self.obey(byte)
            else:
                super().take(byte.encode("latin-1"))

    def shown_state(self):
        return "Run" if self.state == "Idle" and self.blocks else self.state

    def report(self):
        if self.state in ("Home", "Critical"):
            self.owes_report = True
            return
        self.dwell_left += REPORT_S * (self.dwell_left > 0)
        self.say(self.status())

    def status(self):
        def listed(numbers):
            return ",".join(f"{number:.3f}" for number in numbers[:3])

        room = f"|Bf:{self.planner - len(self.blocks)},{self.buffer - len(self.received)}"
        return (f"<{self.shown_state()}|MPos:{listed(self.position)}{room * self.tells_buffer}"
                f"|FS:0,0|WCO:{listed(self.offset)}>")

    def obey(self, signal):
        if signal == "!" and self.state == "Idle":
            self.state = "Hold:1" if self.blocks else "Hold:0"
            self.braked_at = self.now + self.braking_s
        elif signal == "~" and self.state == "Hold:0":
            self.state = "Idle"

    def reset(self):
        state = self.shown_state()
        if state in ("Run", "Hold:1", "Home"):
            self.faults["lost its position"] += 1
            self.say("ALARM:6" if state == "Home" else "ALARM:3")
        if self.is_in_line:
            self.say("ok")
        self.state = "Idle" if state in ("Idle", "Hold:0") else "Alarm"
        self.received.clear()
        self.blocks.clear()
        self.spindle = self.dwell_left = 0
        self.is_in_line = False
        self.loop = self.main()
        self.boot()

    def trip(self, alarm=1):
        self.state = "Critical"
        self.blocks.clear()
        self.spindle = 0
        self.say(f"ALARM:{alarm}", "[MSG:Reset to continue]")

    def tick(self, seconds):
        self.now += seconds
        if self.state == "Hold:1" and self.now >= self.braked_at:
            self.state = "Hold:0"
        if self.state == "Idle":
            self.dwell_left = max(0, self.dwell_left - seconds)
            self.move(seconds)
            if self.hard_limits and max(self.position[:3]) >= 0:
                self.trip()
        if self.state in ("Idle", "Alarm", "Home"):
            next(self.loop)

    def main(self):
        while True:
            if self.state == "Critical" or (line := self.next_line()) is None:
                yield
                continue
            self.is_in_line = True
            answer = yield from (self.run_system(line) if line[:1] == "$" else self.run(line))
            self.is_in_line = False
            self.say(answer or "ok")

    def run_system(self, line):
        if line == "$G":
            self.say("[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]")
        elif self.shown_state() not in ("Idle", "Alarm"):
            return "error:8"
        elif line == "$$":
            self.say("$13=0", f"$21={self.hard_limits:d}", f"$22={self.can_home:d}", "$23=0")
        elif line == "$#":
            self.say("[G28:0.000,0.000,0.000]", "[G30:0.000,0.000,0.000]")
        elif line == "$I":
            self.say("[VER:1.1h.20190830:]", f"[OPT:V,{self.planner},128]")
        elif line == "$H":
            self.state = "Home"
            self.execute(line)
            yield from self.wait(self.homing_s)
            self.position = [-1, -1, -1, 0]
            if self.owes_report:
                self.say(self.status())
            self.state, self.owes_report = "Idle", False
        else:
            return "error:3"

    def run(self, line):
        compact = re.sub(r"\(.*?\)| ", "", line).upper()
        words = words_of(compact)
        codes = [(letter, float(number))
                 for letter, number in re.findall(r"([GM])([\d.]+)", compact)]
        if self.state == "Alarm":
            return "error:9"
        if "$" in compact:
            return "error:1"
        if line == self.refuses:
            return "error:33"
        if set(words) - set("FGIJKLMNPRSTXYZ") or any(n not in CODES[c] for c, n in codes):
            return "error:20"
        if sum(code == "G" and number < 4 for code, number in codes) > 1:
            return "error:21"
        if self.received and {("G", 10), ("G", 28.1)} & set(codes):
            self.faults["sent while it stores"] += 1
        self.execute(line)
        self.feed = words.get("F", self.feed)
        yield from self.run_devices(codes, words)
        if ("G", 28) in codes:
            yield from self.plan([0, 0, 0, 0], 6000)
        elif set("XYZ") & set(words) and ("G", 10) not in codes:
            yield from self.run_move(codes, words)
        yield from self.run_stops(codes)

    def run_devices(self, codes, words):
        if any(code == "M" and number > 2 or (code, number) == ("G", 4) for code, number in codes):
            yield from self.finish_moves()
        if {("M", 3), ("M", 4), ("M", 5)} & set(codes):
            self.spindle = 0 if ("M", 5) in codes else words.get("S", 1)
        if ("G", 4) in codes:
            self.dwell_left = words["P"] * self.dwell_stretch
            while self.dwell_left > 0:
                yield

    def run_move(self, codes, words):
        start = self.blocks[-1].end if self.blocks else self.position
        offset = (0, 0, 0) if ("G", 53) in codes else self.offset
        end = [words[letter] + offset[axis] if letter in words else start[axis]
               for axis, letter in enumerate("XYZ")] + [0]
        if self.can_home and not all(-400 <= place <= 0 for place in end):
            self.trip(2)
            yield
        feed = 6000 if ("G", 0) in codes else self.feed
        if "I" in words:
            # An arc is many blocks, so its answer comes when most of it has run.
            radius = math.hypot(words["I"], words["J"])
            for chord in range(1, chords := int(math.sqrt(radius / 0.002))):
                yield from self.plan([a + (b - a) * chord / chords for a, b in zip(start, end)],
                                     feed)
        yield from self.plan(end, feed)

    def run_stops(self, codes):
        if ("M", 0) in codes:
            yield from self.finish_moves()
            self.state = "Hold:0"
            yield
        if {("M", 2), ("M", 30)} & set(codes):
            yield from self.finish_moves()
            self.spindle = 0
            self.say("[MSG:Pgm End]")
