"""A simulated Klipper, as its serial port shows it."""

import re

from firmware import Printer, words_of

TEMPERATURES = "B:20.0 /0.0 T0:101.2 /200.0"


class Klipper(Printer):
    """Ignores numbers and checksums, and reads no further while it has 2 s of moves planned."""

    def __init__(self, can_pause=True, refuses=None, **options):
        super().__init__(buffer=4096, planner=10000, **options)
        self.can_pause, self.refuses = can_pause, refuses
        self.is_shut_down = False

    def take(self, data):
        if re.search(rb"^M112$", data, re.MULTILINE):
            self.is_shut_down, self.is_heating = True, False
            self.heaters = {"tool": 0, "bed": 0}
            self.say("// Klipper state: Shutdown")
        super().take(data)

    def main(self):
        while True:
            if (line := self.next_line()) is None:
                yield
                continue
            command = re.sub(r"^N\d+ *|\*\d+$", "", line)
            code = command.partition(" ")[0]
            if code not in ("M105", "M110", "M114", "M115"):
                self.execute(command)
            if command == self.refuses:
                self.say("!! Move out of range: 10.000 10.000 0.200 [0.000]", "ok")
            else:
                answer = yield from self.run(code, command, words_of(command[len(code):]))
                self.say(answer or "ok")

    def run(self, code, command, words):
        if code in ("G0", "G1"):
            self.target = self.target_of(words)
            yield from self.plan(self.target, self.feed)
            while sum(block.seconds for block in self.blocks) - self.into_block > 2:
                yield
        elif code == "M400":
            yield from self.finish_moves()
        elif code == "RESUME":
            yield from self.wait(self.heating_s)
            self.answer(code, words)
        elif code == "G28":
            yield from self.home(command)
        elif code in ("M109", "M190"):
            yield from self.heat(code, words, TEMPERATURES)
        else:
            return self.answer(code, words)

    def answer(self, code, words):
        if code == "M105":
            return f"ok {TEMPERATURES}"
        if code == "M115":
            return "ok FIRMWARE_NAME:Klipper FIRMWARE_VERSION:v0.13.0"
        if code == "M114":
            self.say("X:{:.3f} Y:{:.3f} Z:{:.3f} E:{:.3f}".format(*self.logical()))
        elif code == "TURN_OFF_HEATERS":
            self.heaters = {"tool": 0, "bed": 0}
        elif code in ("PAUSE", "RESUME", "CLEAR_PAUSE") and self.can_pause:
            self.pause(code)
        elif not self.set_mode(code, words) and code not in ("M110", "M112"):
            self.say(f'// Unknown command:"{code}"')

    def pause(self, code):
        if code == "PAUSE":
            self.say("// Print already paused" if self.is_parked else "// action:paused")
        elif code == "RESUME":
            self.say("// action:resumed" if self.is_parked
                     else "// Print is not paused, resume aborted")
        self.is_parked = code == "PAUSE"
