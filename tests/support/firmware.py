"""Firmware on a pseudo-terminal or a loopback port, with a small buffer and a bad cable."""

import collections
import functools
import operator
import os
import random
import re
import select
import socket
import threading
import time
import tty


class Firmware:
    """Runs on a thread while it is entered. `executed` has the commands that it has run."""

    def __init__(self, buffer=128, corrupt=0, lose=0, seed=1, tcp=False, on_command=None):
        self.buffer, self.corrupt, self.lose = buffer, corrupt, lose
        self.random = random.Random(seed)
        self.on_command = on_command or (lambda command: None)
        self.received = bytearray()
        self.executed = []
        self.faults = collections.Counter()
        self.fullest = 0
        self.mute = self.ended = False
        self.listener = self.file = None
        if tcp:
            self.listener = socket.create_server(("127.0.0.1", 0))
            self.device = f"127.0.0.1:{self.listener.getsockname()[1]}"
        else:
            self.file, self.other_end = os.openpty()
            tty.setraw(self.other_end)
            self.device = os.ttyname(self.other_end)
        self.thread = threading.Thread(target=self.serve, daemon=True)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *error):
        self.ended = True
        self.thread.join()
        self.listener.close() if self.listener else os.close(self.other_end)
        if self.file is not None:
            os.close(self.file)

    def serve(self):
        while True:
            source = self.listener if self.file is None else self.file
            if not select.select([source], [], [], 0.001)[0]:
                if self.ended:
                    return
            elif self.file is None:
                self.file = self.listener.accept()[0].detach()
            elif data := self.read():
                self.take(data)
            else:
                return
            if self.file is not None:
                self.work()

    def read(self):
        try:
            return os.read(self.file, 4096)
        except ConnectionError:
            return b""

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

    def happens(self, name, chance):
        if self.random.random() >= chance:
            return False
        self.faults[name] += 1
        return True

    def say(self, line, reliably=False):
        if not self.mute and (reliably or not self.happens("lost", self.lose)):
            try:
                os.write(self.file, line.encode() + b"\r\n")
            except ConnectionError:
                self.ended = True

    def execute(self, command):
        self.executed.append(command)
        self.on_command(command)


class Marlin(Firmware):
    """Takes only the line after its last, and answers each when it has run it."""

    def __init__(self, heating_s=0, **options):
        super().__init__(**options)
        self.heating_s = heating_s
        self.last = 7
        self.queue = collections.deque()
        self.hot_at = self.reported_at = None

    def take(self, data):
        data = bytearray(data)
        if self.happens("corrupted", self.corrupt):
            place = self.random.randrange(len(data))
            data[place:place + 1] = self.random.choice([b"", bytes([data[place] ^ 0x04])])
        super().take(data)

    def refuse(self, cause):
        self.received.clear()
        for line in (f"Error:{cause}, Last Line: {self.last}", f"Resend: {self.last + 1}", "ok"):
            self.say(line)

    def accept(self, line):
        framed = re.fullmatch(r"(N(\d+) ?(.*))\*(\d+)", line)
        if line == "M108":
            self.hot_at = 0 if self.hot_at else None
        elif not line.startswith("N"):
            self.say(f'echo:Unknown command: "{line}"')
            self.say("ok")
        elif not framed:
            self.refuse("No Checksum with line number")
        elif int(framed[2]) != self.last + 1 and "M110" not in line:
            self.refuse("Line Number is not Last Line Number+1")
        elif functools.reduce(operator.xor, framed[1].encode("latin-1")) != int(framed[4]):
            self.refuse("checksum mismatch")
        else:
            self.last = int(framed[2])
            self.queue.append(framed[3])

    def is_heating(self):
        now = time.monotonic()
        self.hot_at = now + self.heating_s if self.hot_at is None else self.hot_at
        if now >= self.hot_at:
            self.hot_at = None
        elif self.reported_at is None or now > self.reported_at + 0.2:
            self.reported_at = now
            self.say(" T:101.2 /200.0 B:20.0 /0.0 @:127 B@:0 W:?")
            self.say("echo:busy: processing")
        return self.hot_at is not None

    def work(self):
        while len(self.queue) < 4 and (line := self.next_line()) is not None:
            self.accept(line)
        while self.queue and not (self.queue[0].startswith("M109") and self.is_heating()):
            command = self.queue.popleft()
            if command == "M114":
                self.say("X:0.00 Y:0.00 Z:0.00 E:0.00 Count X:0 Y:0 Z:0")
            elif command != "M105" and not command.startswith("M110"):
                self.execute(command)
            self.say("ok T:200.0 /200.0 B:60.0 /60.0 @:0 B@:0" if command == "M105" else "ok")


class Grbl(Firmware):
    """Answers a line once its short queue has room for it, and acts at once on ? ! ~ and ^X."""

    def __init__(self, state="Idle", can_home=True, tells_buffer=False, refuses=None, **options):
        super().__init__(**options)
        self.state, self.can_home, self.tells_buffer = state, can_home, tells_buffer
        self.refuses = refuses
        self.queue = collections.deque()
        self.signals = ""
        self.dwells_until = None

    def take(self, data):
        for byte in data.decode("latin-1"):
            if byte == "?":
                self.report()
            elif byte in "!~\x18":
                self.obey(byte)
            else:
                super().take(byte.encode("latin-1"))

    def report(self):
        state = "Run" if self.state == "Idle" and self.queue else self.state
        room = f"|Bf:{4 - len(self.queue)},{self.buffer - len(self.received)}"
        self.say(f"<{state}|MPos:0.000,0.000,0.000{room * self.tells_buffer}|FS:0,0>")

    def obey(self, signal):
        self.signals += signal
        if self.state != "Alarm":
            self.state = "Hold:0" if signal == "!" else "Idle"
        if signal == "\x18":
            self.received.clear()
            self.queue.clear()
            self.say("Grbl 1.1h ['$' for help]")

    def answer(self, line):
        if line == "$$":
            self.say(f"$21=0\r\n$22={int(self.can_home)}\r\n$23=0", reliably=True)
        elif line == "$H":
            self.state = "Idle"
            self.execute(line)
        elif self.state == "Alarm":
            return "error:9"
        elif line == self.refuses:
            return "error:33"
        else:
            self.queue.append(line)
        return "ok"

    def is_dwelling(self):
        """A dwell is answered when it is over, and the state is Idle meanwhile."""
        dwell = re.match(rb"(?i).*G0?4 ?P([\d.]+).*\n", self.received)
        if dwell and self.dwells_until is None:
            self.dwells_until = time.monotonic() + float(dwell[1])
        if dwell and time.monotonic() >= self.dwells_until:
            self.dwells_until = None
        return self.dwells_until is not None

    def work(self):
        while len(self.queue) < 4 and not self.is_dwelling() and (
                line := self.next_line()) is not None:
            if self.received and re.search(r"(?i)G10|G28\.1|G30\.1", line):
                self.faults["sent while it stores"] += 1
            self.say(self.answer(line))
        if self.queue and self.state == "Idle":
            self.execute(self.queue.popleft())
