"""`glidepath stream` against grbl's protocol."""

import signal
import unittest

from firmware import Grbl
from gateway import GatewayCase
from harness import eventually

ROUTER = '{"name": "router", "dialect": "grbl", "max_velocity": 50, "max_acceleration": 500}'
PROGRAM = ("G21 G90 (what? stop! ~)\nM3 S9000\nG0 X0 Y0 Z1\n" +
           "".join(f"G1 X{step} Y{step % 7}.125 F900\n" for step in range(300)) + "M5\nM2\n")


class Milling(GatewayCase):
    def setUp(self):
        super().setUp()
        self.job = [self.write("a.nc", PROGRAM), "--machine", self.write("router.json", ROUTER)]

    def at_command(self, count, act):
        firmware = Grbl(on_command=lambda _: len(firmware.executed) == count and act(firmware))
        return firmware

    def test_the_buffer_is_filled_and_never_overfilled(self):
        for options in ({"buffer": 128}, {"buffer": 48, "tells_buffer": True, "tcp": True}):
            with self.subTest(options):
                firmware = Grbl(**options)
                self.assertEqual(self.stream(firmware), self.commands())
                self.assertEqual((firmware.faults["overflow"], firmware.signals), (0, ""))
                self.assertGreater(firmware.fullest, options["buffer"] / 2)

    def test_every_command_arrives_once_and_in_order_though_replies_are_lost(self):
        firmware = Grbl(buffer=64, tells_buffer=True, lose=0.03)
        self.assertEqual(self.stream(firmware, message="an answer was lost"), self.commands())
        self.assertGreater(firmware.faults["lost"], 4)
        self.assertEqual(firmware.faults["overflow"], 0)

    def test_a_dwell_in_any_spelling_is_no_lost_answer(self):
        firmware = Grbl()
        self.job += ["--preamble", self.write("p", "M3 S100 g04p2.5\n")]
        self.assertEqual(self.stream(firmware), self.commands())
        self.assertEqual(firmware.faults["overflow"], 0)

    def test_nothing_is_sent_while_it_writes_its_memory(self):
        firmware = Grbl()
        self.job += ["--preamble", self.write("p", "g10l20p1z0\nG21 G28.1\nG0 Z1\n")]
        self.assertEqual(self.stream(firmware), self.commands())
        self.assertEqual(firmware.faults["sent while it stores"], 0)

    def test_a_comment_hides_no_command(self):
        preamble = "(up; first) (slowly) G0 Z5\n(only (a) note)\nG0 (not; Y) X1 ; then X\n"
        self.assertEqual(self.commands("--preamble", self.write("p", preamble)),
                         ["G0 Z5", "G0 (not; Y) X1"] + self.commands())

    def test_it_will_not_start_on_an_unhomed_machine(self):
        for firmware in (Grbl(state="Alarm"), Grbl(can_home=False)):
            self.assertEqual(self.stream(firmware, status=3, message="not homed"), [])

    def test_it_homes_or_does_without_when_told(self):
        self.assertEqual(self.stream(Grbl(state="Alarm"), "--home"), ["$H"] + self.commands())
        self.assertEqual(self.stream(Grbl(can_home=False), "--without-homing"), self.commands())

    def test_an_error_names_the_line_and_stops_the_machine(self):
        firmware = Grbl(refuses="G1 X100 Y2.125")
        executed = self.stream(firmware, status=3, message="'G1 X100 Y2.125' of line 104: error:33")
        self.assertEqual(firmware.signals, "!\x18")
        self.assertLess(len(executed), 120)

    def test_an_alarm_stops_the_job(self):
        def trip(firmware):
            firmware.state = "Alarm"
            firmware.say("ALARM:1")

        executed = self.stream(self.at_command(50, trip), status=3, message="limit switch")
        self.assertEqual((len(executed), self.checkpoint()["outcome"]), (50, "stopped"))

    def test_pause_is_a_feed_hold(self):
        with self.at_command(50, lambda _: self.process.send_signal(signal.SIGUSR1)) as firmware:
            self.start(firmware)
            eventually(lambda: firmware.signals == "!")
            self.process.send_signal(signal.SIGUSR2)
            self.finish()
        self.assertEqual((firmware.executed, firmware.signals), (self.commands(), "!~"))

    def test_a_cancel_brakes_before_it_resets(self):
        firmware = self.at_command(50, lambda _: self.process.terminate())
        executed = self.stream(firmware, status=3, message="cancelled")
        self.assertEqual(firmware.signals, "!\x18")
        self.assertEqual(executed, self.commands()[:len(executed)])
        self.assertLess(len(executed), 300)


if __name__ == "__main__":
    unittest.main()
