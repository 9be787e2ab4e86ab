"""The simulated firmware gives the answers that real grbl and Marlin gave to the same bytes."""

import codecs
import collections
import re
import unittest

from grbl import Grbl
from harness import SHARED, require_shared
from marlin import Marlin

TRANSCRIPTS = SHARED / "corpus/firmware/transcripts"
STEP_S = 0.01
Event = collections.namedtuple("Event", "time kind text")

# The replies that steer a host, without what depends on the build or the moment.
STEERING = re.compile(
    r"ok T|ok( N\d+)?|error:\d+|ALARM:\d|Grbl|\[MSG:(Pgm End|Reset to)|Resend: \d+"
    r"|Error:.*Last Line: \d+|echo:Unknown command.*|X:\S+ Y:\S+ Z:\S+ E:\S+")


def events_of(name):
    """Up to the first cut that may hide more than reports of status."""
    events = []
    for line in (TRANSCRIPTS / f"{name}.txt").read_text().splitlines():
        if line.strip() == "# (cut)" and name not in ("g_dwell_420", "g_quick_resume"):
            break
        if name == "g_error" and "<Hold" in line:  # It lacks the host's "!".
            break
        if match := re.match(r" *([\d.]+) ([<>#]) ?(.*)", line):
            text = match[3] if match[2] == "#" else codecs.decode(match[3], "unicode_escape")
            events.append(Event(float(match[1]), match[2], text.rstrip("\r")))
    return events


class Replay(unittest.TestCase):
    """Feeds the host's bytes, and lets time pass only while an answer or a state is awaited."""

    def replay(self, firmware, events):
        """Returns the firmware's time at each answer."""
        self.firmware, self.said = firmware, collections.deque()
        times = []
        for event in events:
            if event.kind == ">":
                is_signal = re.fullmatch("[?!~\x18]+", event.text)
                firmware.take((event.text + ("" if is_signal else "\n")).encode("latin-1"))
                firmware.tick(0)
            elif event.kind == "<" and (state := re.match(r"<(Hold:0|Alarm)", event.text)):
                self.until(lambda: firmware.shown_state() in (state[1], "Home"), event)
            elif event.kind == "<" and (real := STEERING.match(event.text)):
                self.until(lambda: self.said, event)
                self.assertEqual(self.said.popleft(), real[0], event)
                times.append(firmware.now)
        return times

    def collect(self):
        while self.firmware.answers:
            if match := STEERING.match(self.firmware.answers.popleft()):
                self.said.append(match[0])

    def until(self, condition, event):
        deadline = self.firmware.now + 500
        while self.collect() or not condition():
            self.assertLess(self.firmware.now, deadline, event)
            self.firmware.tick(STEP_S)

    def check_board(self, events, steps_per_mm):
        """Once at rest, it has said no more, and its motors are where the real ones were."""
        self.until(lambda: not self.firmware.blocks, "the end")
        self.assertEqual(list(self.said), [])
        board = [event.text for event in events if event.text.startswith("board:")][-1]
        steps = map(int, re.search(r"steps=(\S+)", board)[1].split(","))
        for place, count, scale in zip(self.firmware.position, steps, steps_per_mm):
            self.assertAlmostEqual(place, count / scale, delta=0.02)
        return board


def booted_grbl(**options):
    firmware = Grbl(state="Alarm", offset=(-60, -60, -10), speed=1, **options)
    firmware.boot()
    return firmware


class RealGrbl(Replay):
    def test_whole_jobs(self):
        for name in ("g_plain", "g_cancel_homing", "g_dwell_420"):
            with self.subTest(name):
                self.replay(booted_grbl(), events := events_of(name))
                board = self.check_board(events, [200] * 3)
                self.assertEqual(self.firmware.spindle == 0, "spindle_pwm=0" in board)
                self.assertEqual(self.firmware.faults["overflow"] > 0, name == "g_dwell_420")

    def test_holds_errors_and_alarms(self):
        for name in ("g_pause", "g_error", "g_restart", "g_soft_limit", "g_kill"):
            with self.subTest(name):
                self.assertGreater(len(self.replay(booted_grbl(), events_of(name))), 8)

    def test_a_dwell_is_idle_and_is_lengthened_by_reports(self):
        firmware = Grbl(speed=1)
        firmware.take(b"G4 P420\n")
        firmware.tick(0)
        while "ok" not in firmware.answers:
            firmware.answers.clear()
            firmware.take(b"?")
            self.assertTrue(firmware.answers[0].startswith("<Idle|"))
            firmware.tick(0.2)
        oks = [event.time for event in events_of("g_dwell_420") if event.text == "ok"]
        self.assertAlmostEqual(firmware.now, max(b - a for a, b in zip(oks, oks[1:])), delta=0.5)

    def test_a_resume_while_it_brakes_is_lost(self):
        events = events_of("g_quick_resume")
        resume = next(at for at, event in enumerate(events) if event.text == "~")
        self.replay(firmware := booted_grbl(), events[:resume + 1])
        firmware.tick(50)
        last_report = [event.text for event in events if event.text.startswith("<")][-1]
        self.assertTrue(last_report.startswith(f"<{firmware.shown_state()}|"), last_report)

    def test_homing_is_silent_and_cannot_be_held(self):
        events = events_of("g_cancel_homing")
        hold = next(at for at, event in enumerate(events) if event.text == "!")
        self.replay(firmware := booted_grbl(), events[:hold + 1])
        firmware.answers.clear()
        firmware.take(b"?")
        self.assertEqual(list(firmware.answers), [])
        firmware.tick(60)
        self.assertEqual([answer[:5] for answer in firmware.answers],
                         [event.text[:5] for event in events[hold:] if event.kind == "<"][:2])


class RealMarlin(Replay):
    def test_whole_jobs(self):
        for name in ("m_plain", "m_long_line", "m_lost_line_number", "m_misc"):
            with self.subTest(name):
                self.replay(Marlin(speed=1), events := events_of(name))
                self.check_board(events, [80, 80, 400, 93])

    def test_cancels(self):
        for name in ("m_cancel_heating", "m_cancel_homing", "m_cancel_moving"):
            with self.subTest(name):
                firmware = Marlin(speed=1, heating_s=1000)
                self.replay(firmware, events := events_of(name))
                board = [event.text for event in events if event.text.startswith("board:")][-1]
                self.assertEqual(firmware.heaters, {"tool": 0, "bed": 0})
                self.assertRegex(board, r"hotend=\d+/0 bed=\d+/0")
                self.assertAlmostEqual(len(firmware.blocks),
                                       int(re.search(r"queued=(\d+)", board)[1]), delta=2)

    def test_damaged_lines(self):
        """The cable damaged some answers too, so ours are compared where the real one is whole."""
        for name, advanced_ok in (("m_noise", False), ("m_noise_heavy", False),
                                  ("m24_advanced_ok_noise", True)):
            lines = (TRANSCRIPTS / f"{name}.txt").read_text().splitlines()
            whole = r"< Error:(checksum mismatch|No Checksum with line number), Last Line: \d+$"
            refusals = [(sent, error) for sent, error in zip(lines, lines[1:])
                        if " > N" in sent and re.search(whole, error)]
            self.assertGreater(len(refusals), 3, name)
            for sent, error in refusals:
                firmware = Marlin(advanced_ok=advanced_ok)
                firmware.last = int(re.search(r"N(\d+)", sent)[1]) - 1
                firmware.accept(codecs.decode(sent.partition(" > ")[2], "unicode_escape"))
                self.assertEqual(firmware.answers[0].partition(",")[0],
                                 error.partition(" < ")[2].partition(",")[0], sent)

    def test_a_build_with_advanced_ok(self):
        times = self.replay(Marlin(speed=1, advanced_ok=True), events_of("m24_advanced_ok_noise"))
        self.assertGreater(len(times), 7)

    def test_idle_motors_are_released_in_silence(self):
        boards = re.findall(r"t=([\d.]+) .* xyz_motors_on=(\d+)",
                            (TRANSCRIPTS / "m_pause.txt").read_text())[:2]
        firmware = Marlin(speed=1)
        firmware.take(b"G1 X1\n")
        for elapsed, motors in ((float(at) - float(boards[0][0]), on) for at, on in boards):
            while firmware.now < elapsed + 1:
                firmware.tick(STEP_S)
            self.assertEqual(firmware.holds_motors, motors == "111")
        self.assertEqual(list(firmware.answers), ["ok"])


if __name__ == "__main__":
    require_shared()
    unittest.main()
