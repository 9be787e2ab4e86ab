"""`glidepath stream` against Marlin's protocol."""

import os
import signal
import time
import unittest

from firmware import Marlin
from gateway import START, GatewayCase, layers
from harness import eventually, run, server

HEATERS_OFF = ["M104 S0", "M140 S0", "M107"]


class Printing(GatewayCase):
    def setUp(self):
        super().setUp()
        self.job = [self.write("a.gcode", START + layers(10)), "--machine", "marlin-220"]

    def at_command(self, count, act, **options):
        def on_command(command):
            if len(firmware.executed) == count:
                act(firmware)

        firmware = Marlin(on_command=on_command, **options)
        return firmware

    def test_a_dry_run_prints_the_commands_without_comments(self):
        commands = self.commands()
        self.assertEqual(sum(command.startswith("G1 ") for command in commands), 410)
        self.assertIn("M109 S200", commands)
        self.assertNotIn(";", "".join(commands))

    def test_every_command_arrives_once_and_in_order_over_a_bad_cable(self):
        for seed in range(int(os.environ.get("GLIDEPATH_GATEWAY_SEEDS", 3))):
            with self.subTest(seed=seed):
                firmware = Marlin(buffer=96, corrupt=0.1, lose=0.02, seed=seed)
                self.assertEqual(self.stream(firmware), self.commands() + ["M400"])
                self.assertGreater(firmware.faults["corrupted"], 20)
                self.assertGreater(firmware.faults["lost"], 2)

    def test_over_tcp_with_progress_and_a_record(self):
        commands = self.commands()
        self.assertEqual(self.stream(Marlin(tcp=True), message="100%, 0:00:00 left"),
                         commands + ["M400"])
        record = self.checkpoint()
        self.assertEqual((record["version"], record["outcome"]), (1, "done"))
        self.assertEqual((record["acknowledged"], record["source"], record["layer"]),
                         (len(commands), 424, 10))

    def test_heating_may_outlast_the_timeout(self):
        executed = self.stream(Marlin(heating_s=5), "--device-timeout", 4, message="T:101.2")
        self.assertEqual(executed, self.commands() + ["M400"])

    def test_the_job_outlives_the_server(self):
        with server() as running:
            firmware = self.at_command(1, lambda _: running.process.kill())
            executed = self.stream(firmware, "--server", running.address)
        self.assertEqual(executed, self.commands() + ["M400"])

    def test_a_fault_stops_the_job_and_says_how_far_it_got(self):
        def halt(firmware):
            firmware.say("Error:Thermal Runaway, system stopped! Heater_ID: 0")
            firmware.mute = True

        executed = self.stream(self.at_command(100, halt), status=3, message="Thermal Runaway")
        self.assertEqual(executed[100:], HEATERS_OFF)
        self.assertEqual((self.checkpoint()["outcome"], self.checkpoint()["acknowledged"]),
                         ("stopped", 99))

    def test_a_restarted_board_gets_no_more_moves(self):
        firmware = self.at_command(50, lambda firmware: firmware.say("start"))
        self.assertEqual(len(self.stream(firmware, status=3, message="lost its position")), 50)

    def test_silence_stops_the_job(self):
        firmware = self.at_command(20, lambda firmware: setattr(firmware, "mute", True))
        executed = self.stream(firmware, "--device-timeout", 3, status=3,
                               message="stopped answering")
        self.assertEqual(executed[20:], HEATERS_OFF)

    def test_pause_and_resume(self):
        with self.at_command(50, lambda _: self.process.send_signal(signal.SIGUSR1)) as firmware:
            self.start(firmware)
            eventually(lambda: "paused" in self.errors.read_text())
            time.sleep(0.5)
            self.assertLess(len(firmware.executed), 400)
            self.process.send_signal(signal.SIGUSR2)
            self.finish()
        self.assertEqual(firmware.executed, self.commands() + ["M400"])

    def test_a_cancel_ends_the_wait_for_heat_and_turns_the_heaters_off(self):
        with Marlin(heating_s=1000) as firmware:
            self.start(firmware)
            eventually(lambda: firmware.hot_at)
            self.process.send_signal(signal.SIGINT)
            self.finish(3, "cancelled")
        self.assertEqual(firmware.executed[-4:], ["M109 S200", *HEATERS_OFF])
        self.assertEqual(self.checkpoint()["outcome"], "cancelled")

    def test_a_cancel_turns_off_all_that_the_job_may_have_turned_on(self):
        for preamble, off in (("T1", HEATERS_OFF + ["M104 T0 S0", "M104 T1 S0"]),
                              ("M104 S190 T2", HEATERS_OFF + ["M104 T0 S0", "M104 T2 S0"]),
                              ("M03S255\nM204 T1", ["M5"] + HEATERS_OFF)):
            with self.subTest(preamble), Marlin(heating_s=1000) as firmware:
                self.start(firmware, "--preamble", self.write("p", preamble))
                eventually(lambda: firmware.hot_at)
                self.process.send_signal(signal.SIGINT)
                self.finish(3, "cancelled")
                self.assertEqual(firmware.executed[-len(off) - 1:], ["M109 S200", *off])

    def test_a_preamble_is_read_in_any_form_of_text(self):
        expected = ["M140 S50", "G28"] + self.commands()
        for text in ("M140 S50\rG28\n", "\ufeffM140 S50\r\nG28", "M140 S50\nG28".encode("utf-16")):
            self.assertEqual(self.commands("--preamble", self.write("p", text)), expected)

    def test_a_move_that_the_firmware_drops_stops_the_job(self):
        for reply, message in (('echo:Unknown command: "G2 X1 Y1 I1"', "--no-arcs"),
                               ('// Unknown command:"G3"', "--no-arcs"),
                               ("echo: cold extrusion prevented", "without filament")):
            with self.subTest(reply):
                firmware = self.at_command(20, lambda firmware, text=reply: firmware.say(text))
                self.assertEqual(self.stream(firmware, status=3, message=message)[20:], HEATERS_OFF)

    def test_other_complaints_are_only_shown(self):
        for reply in ('echo:Unknown command: "M900 K0"', "echo: cold extrusion prevented"):
            firmware = self.at_command(2, lambda firmware, text=reply: firmware.say(text))
            self.assertEqual(self.stream(firmware, message=reply), self.commands() + ["M400"])

    def test_nothing_is_sent_for_a_job_that_is_refused(self):
        faulty = self.write("b.gcode", START + layers(10) + "G1 X9000\n")
        long_line = self.write("c.gcode", START + layers(1) + "M23 " + "a" * 100 + "\n")
        for job, status, message in [
            ([self.job[0], "--target", "marlin"], 2, "generic profile"),
            ([self.job[0], "--machine", "generic-printer"], 2, "generic profile"),
            ([*self.job, "--restart-layer", 2], 2, "--preamble"),
            ([*self.job, "--preamble", self.write("p", "\nG0 X{oops}")], 2, "p:2: '{oops}'"),
            ([faulty, *self.job[1:]], 1, "b.gcode:425: error"),
            ([long_line, *self.job[1:]], 3, "line 47"),
        ]:
            with self.subTest(message):
                self.job, firmware = job, Marlin()
                self.stream(firmware, status=status, message=message)
                self.assertEqual(firmware.fullest, 0)

    def test_a_device_that_is_not_there(self):
        result = run("stream", *self.job, "--device", self.folder / "ttyUSB9")
        self.assertEqual(result.returncode, 3)
        self.assertIn("ttyUSB9: No such file", result.stderr)


if __name__ == "__main__":
    unittest.main()
