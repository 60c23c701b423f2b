"""Checks the firmware's decoded log, read from standard input, against exact arithmetic."""

import math
import re
import sys
import unittest
from fractions import Fraction

LOG = sys.stdin.read()
LOAD = Fraction(4, 5)
DEADLINE = 200
PHASE_TICKS = 10_000
# Each phase's ticks between jobs, and ticks of work in one.
PHASES = {"light": (25, 10), "overload": (4, 10), "slow": (4, 20), "leak": (25, 10)}


def logged(label: str) -> str:
    (text,) = re.findall(rf"^INFO {label}: (.*)$", LOG, re.MULTILINE)
    return text


def fields(label: str) -> dict[str, float]:
    pairs = re.findall(r"(\w+): ([-+.e\d]+)", logged(label))
    return {name: float(value) for name, value in pairs}


def shares(weights: list[Fraction]) -> list[Fraction]:
    total = sum(weights)
    return [weight / total for weight in weights]


def one_worker(places: int) -> list[Fraction]:
    return shares([LOAD**n for n in range(places + 1)])


def no_room(workers: int) -> list[Fraction]:
    return shares([Fraction(20**n, math.factorial(n)) for n in range(workers + 1)])


class Plan(unittest.TestCase):
    def test_steady_state(self) -> None:
        p = one_worker(8)
        admitted = 80 * (1 - p[8])
        in_system = sum(n * share for n, share in enumerate(p))
        in_queue = in_system - (1 - p[0])
        exact = {
            "p_block": p[8],
            "p_wait": sum(p[1:8]),
            "p_immediate": p[0],
            "p_empty": p[0],
            "p_abandon": Fraction(0),
            "mean_in_system": in_system,
            "mean_in_queue": in_queue,
            "mean_wait": in_queue / admitted,
            "mean_response": in_system / admitted,
            "throughput": admitted,
            "utilization": 1 - p[0],
        }
        found = fields("8 places")
        self.assertEqual(found.keys(), exact.keys())
        for name, value in exact.items():
            self.assertAlmostEqual(found[name], float(value), delta=2e-6 * value, msg=name)

    def test_sizing(self) -> None:
        for label, law in [
            ("places to lose 1 in 1000", one_worker),
            ("workers to lose 1 in 1000 of a burst", no_room),
        ]:
            least = next(n for n in range(1, 100) if law(n)[n] <= Fraction(1, 1000))
            self.assertEqual(int(logged(label)), least, label)

    def test_quantile(self) -> None:
        found = float(logged("p99 wait with no bound"))
        self.assertAlmostEqual(found, math.log(0.8 / 0.01) / (100 - 80), delta=1e-6)

    def test_refusal(self) -> None:
        self.assertEqual(logged("a burst with no bound"), "Err(Unstable)")


class Shed(unittest.TestCase):
    def test_the_gate_counts_and_learns_each_phase(self) -> None:
        offered = 0
        for name, (gap, work) in PHASES.items():
            gate = fields(f"after {name}")
            offered += PHASE_TICKS // gap
            self.assertEqual(gate["admitted"] + gate["rejected"], offered, name)
            self.assertEqual(gate["admitted"] - gate["completed"], gate["in_flight"], name)
            self.assertAlmostEqual(gate["arrival_rate"] * gap, 1, delta=0.05, msg=name)
            self.assertAlmostEqual(gate["service_rate"] * work, 1, delta=0.05, msg=name)
            self.assertLessEqual(gate["limit"] * work, DEADLINE, name)

    def test_overload_keeps_the_worker_busy_and_on_time(self) -> None:
        light, overload = fields("after light"), fields("after overload")
        self.assertEqual(light["rejected"], 0)
        self.assertGreaterEqual(overload["completed"] - light["completed"], PHASE_TICKS / 10 - 1)
        self.assertLessEqual(overload["late"], 0.01 * overload["completed"])

    def test_each_change_of_the_limit_is_logged_once(self) -> None:
        limit = 2 * 1 + 6  # A cold gate's, with one server.
        for line in LOG.splitlines():
            if change := re.match(r"TRACE gate limit (\d+) -> (\d+),", line):
                self.assertEqual(int(change[1]), limit, line)
                self.assertNotEqual(int(change[2]), limit, line)
                limit = int(change[2])
            elif state := re.search(r" limit: (\d+)", line):
                self.assertEqual(int(state[1]), limit, line)

    def test_the_dropped_jobs_are_written_off_and_no_others(self) -> None:
        self.assertEqual(sum(map(int, re.findall(r"TRACE gate wrote off (\d+)", LOG))), 3)
        gate = fields("at the end")
        self.assertEqual((gate["in_flight"], gate["lost"]), (3, 3))


unittest.main()
