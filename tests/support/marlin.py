"""A simulated Marlin 2.1, and Prusa's firmware for the MK3, where that differs."""

import collections
import functools
import operator
import re

from firmware import Printer, words_of

TEMPERATURES = "T:101.20 /200.00 B:20.00 /0.00 @:127 B@:0"
# What a gateway asks, and no job's result depends on.
QUESTIONS = ("M105", "M110", "M114", "M115")


class Marlin(Printer):
    """A stock build: no panel and no emergency parser, a queue of 4 lines and of 15 moves."""

    name = "Marlin 2.1.1"

    def __init__(self, has_panel=False, advanced_ok=False, **options):
        super().__init__(**options)
        self.has_panel, self.advanced_ok = has_panel, advanced_ok
        self.last = 7
        self.queue = collections.deque()
        self.idle_s, self.moved_at = 120, 0
        self.holds_motors = self.is_halted = self.awaits_user = self.is_flushing = False
        self.busy_at = None

    def tick(self, seconds):
        if self.is_halted:
            return
        while len(self.queue) < 4 and (line := self.next_line()) is not None:
            self.accept(line)
        if self.blocks:
            self.holds_motors, self.moved_at = True, self.now + seconds
        elif self.idle_s and self.now > self.moved_at + self.idle_s and not self.is_heating:
            self.faults["released its motors"] += self.holds_motors
            self.holds_motors = False
        if self.busy_at is not None and self.now >= self.busy_at:
            self.say("echo:busy: " + ("paused for user" if self.awaits_user else "processing"))
            self.busy_at = self.now + 2 * self.speed
        if not self.is_halted:
            super().tick(seconds)

    def halt(self, *causes):
        self.say(*causes, "Error:Printer halted. kill() called!")
        self.is_halted = True
        self.heaters = {"tool": 0, "bed": 0}

    def refuse(self, cause):
        self.received.clear()
        self.say(f"Error:{cause}, Last Line: {self.last}", f"Resend: {self.last + 1}", "ok")

    def as_stored(self, line):
        return re.sub(r"\\(.)|;.*", lambda match: match[1] or "", line)[:95].lstrip(" ")

    def accept(self, line):
        if not (line := self.as_stored(line)):
            return
        if not line.startswith("N"):
            return self.accept_bare(line)
        number = int(re.match(r"N(\d*)", line)[1] or 0)
        text, star, checksum = line.rpartition("*")
        if number != self.last + 1 and "M110" not in line:
            self.refuse("Line Number is not Last Line Number+1")
        elif not star:
            self.refuse("No Checksum with line number")
        elif (functools.reduce(operator.xor, text.encode("latin-1"))
              != int(re.match(r"\d*", checksum)[0] or 0)):
            self.refuse("checksum mismatch")
        else:
            self.last = number
            self.queue.append(line)

    def accept_bare(self, line):
        """It is run with no look at its checksum, and three are acted on at once."""
        if line.startswith(("M108", "M410", "M112")):
            self.interrupt(line[:4])
        self.queue.append(line)

    def interrupt(self, code):
        if code == "M108":
            self.is_heating = self.awaits_user = False
        elif code == "M410":
            self.blocks.clear()
            self.target = list(self.position)
            self.is_flushing = True
        else:
            self.halt("echo:M112 Shutdown")

    def main(self):
        while True:
            if not self.queue:
                yield
                continue
            line = self.queue[0]
            command = re.sub(r"^N\d+ *", "", line).partition("*")[0].strip()
            code = re.match(r"[GMT]\d+|", command)[0]
            self.busy_at = self.now + 2 * self.speed
            self.is_flushing = False
            if code and code not in QUESTIONS:
                self.execute(command)
            answer = yield from self.run(code, command, words_of(command[len(code):]))
            self.busy_at = None
            if answer != "":
                self.say(answer or self.ok_for(line))
            if self.queue:
                self.queue.popleft()

    def ok_for(self, line):
        if not self.advanced_ok:
            return "ok"
        number = re.match(r"(N\d+)?", line)[0]
        return " ".join(filter(None, ["ok", number, f"P{self.planner - len(self.blocks)}",
                                      f"B{4 - len(self.queue)}"]))

    def report_position(self):
        self.say("X:{:.2f} Y:{:.2f} Z:{:.2f} E:{:.2f} Count X:0 Y:0 Z:0".format(*self.logical()))

    def run(self, code, command, words):
        if code in ("G0", "G1", "G2", "G3"):
            target = self.target_of(words)
            while len(self.blocks) >= self.planner:
                yield
            if not self.is_flushing:
                yield from self.plan(target, self.feed)
            self.target = target
        elif code in ("G4", "M400"):
            yield from self.finish_moves()
            yield from self.wait(words.get("S", words.get("P", 0) / 1000))
        elif code == "G28":
            yield from self.home(command)
            self.report_position()
        elif code in ("M109", "M190"):
            yield from self.heat(code, words, f" {TEMPERATURES} W:?")
        elif code == "M84" and "S" not in words:
            yield from self.finish_moves()
            self.holds_motors = False
        elif code in ("M0", "M600") and self.has_panel:
            yield from self.wait_for_user(parks=code == "M600")
        else:
            return self.answer(code, command, words)

    def wait_for_user(self, parks):
        yield from self.finish_moves()
        self.say(*["//action:paused"] * parks)
        self.awaits_user = True
        while self.awaits_user:
            yield
        self.say(*["//action:resumed"] * parks)

    def answer(self, code, command, words):
        if code == "M105":
            return f"ok {TEMPERATURES}"
        if code == "M84":
            self.idle_s, self.moved_at = words["S"], self.now
        elif code == "M115":
            self.say(f"FIRMWARE_NAME:{self.name} PROTOCOL_VERSION:1.0")
        elif code == "M118":
            self.say(command[5:])
        elif code in ("M108", "M410", "M112"):
            self.interrupt(code)
        elif not self.set_mode(code, words) and code not in ("M110", "M114", "M302", "T0"):
            self.say(self.unknown(command))
        if code in ("G92", "M114"):
            self.report_position()

    def unknown(self, command):
        return f'echo:Unknown command: "{command}"'


class Prusa(Marlin):
    """It parks for M601, asks for lines again when it resumes, and stops for M603, not M410."""

    name = "Prusa-Firmware 3.14.1 based on Marlin"

    def as_stored(self, line):
        return "".join(letter for letter in line.partition(";")[0] if letter < "\x80")

    def accept_bare(self, line):
        if "*" in line:
            self.refuse("No Line Number with checksum")
        elif line == "M112":
            self.interrupt(line)
        else:
            self.queue.append(line)

    def run(self, code, command, words):
        if code in ("M601", "M25", "M125"):
            yield from self.finish_moves()
            self.say("ok")
            self.queue.popleft()
            # A host has time to send its next line here.
            yield from self.wait(0.05 * self.speed)
            self.resume_after = self.last - len(self.queue)
            self.queue.clear()
            self.is_parked = True
            self.say("//action:paused")
            return ""
        if code == "M602" and self.is_parked:
            self.is_parked, self.last = False, self.resume_after
            self.received.clear()
            self.say(f"Resend: {self.last + 1}", "ok", "//action:resumed")
        elif code == "M603":
            self.interrupt("M410")
            self.say("//action:cancel")
        elif code in ("M108", "M410"):
            self.say(self.unknown(command))
        else:
            return (yield from super().run(code, command, words))

    def unknown(self, command):
        return f"Unknown {command[:1]} code: {command}"
