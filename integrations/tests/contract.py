"""What every integration must do. Each proxy's tests inherit these."""

import asyncio
import re
import unittest
from pathlib import Path

from rig.backend import Backend
from rig.load import drive, score, traffic
from rig.proxy import Proxy, Reply
from rig.wait import polls, until

# With so long a deadline, the capacity is the limit, and no slot is written off as lost.
SMALL = "deadline=3600000ms servers=6 capacity=6"
WORK = 0.05
CAPACITY = 4 / WORK
ENDINGS = {
    "/": "completed",
    "/?do=404": "completed",
    "/?do=empty": "completed",
    "/?do=big": "completed",
    "/?do=408": "abandoned",
    "/?do=429": "abandoned",
    "/?do=500": "abandoned",
    "/?do=close": "abandoned",
    "/?do=reset": "abandoned",
    "/?do=truncate": "abandoned",
    "/timeout?do=hold": "abandoned",
}
MISTAKES = {
    "servers=4": 'needs "deadline="',
    "deadline=soon": 'invalid "deadline=soon"',
    "deadline=1s on_time=100%": 'invalid "on_time=100%"',
    "deadline=1s burst=3": 'unknown parameter "burst=3"',
    "deadline=1s servers=4 capacity=3": 'capacity of at least "servers"',
}
DOUBTS = {"deadline=1s on_time=0.99%": "lets 99.01% of requests be late"}


def samples(page: str) -> list[str]:
    return re.findall(r"^```\S+\n(.*?)^```", Path(page).read_text(), re.DOTALL | re.MULTILINE)


def first_sample(page: str) -> str:
    return samples(page)[0]


class Contract(unittest.IsolatedAsyncioTestCase):
    kind: type[Proxy]
    mistakes = MISTAKES
    doubts = DOUBTS

    async def asyncSetUp(self) -> None:
        asyncio.get_running_loop().set_debug(False)
        self.backend = await self.enterAsyncContext(Backend(servers=4))
        self.proxy = self.enterContext(self.kind(self.backend.port))

    async def start(self, settings: str) -> None:
        self.proxy.site(self.proxy.gated(settings))
        await self.proxy.launch()

    async def hold(self, count: int = 1, action: str = "hold") -> list[asyncio.Task[Reply]]:
        total = len(self.backend.holders) + count
        held = [asyncio.create_task(self.get(f"/?do={action}")) for _ in range(count)]
        await until("requests to reach the backend", lambda: len(self.backend.holders) == total)
        return held

    async def get(self, target: str, priority: str = "0") -> Reply:
        return await self.proxy.get(target, headers=f"X-Priority: {priority}\r\n")

    async def finish(self, held: list[asyncio.Task[Reply]]) -> None:
        self.backend.release.set()
        self.assertEqual({reply.status for reply in await asyncio.gather(*held)}, {200})

    async def expect(self, why: str = "", **fields: float) -> None:
        seen: dict[str, float] = {}
        async for _ in polls({"after": why, "expected": fields, "seen": seen}):
            seen.update(await self.proxy.counts())
            if fields.items() <= seen.items():
                return

    async def test_light_load_is_served_and_overload_is_shed(self) -> None:
        await self.start("deadline=1000ms")
        light = await drive(self.proxy, traffic(CAPACITY / 8, 2, WORK), give_up=20)
        self.assertEqual({outcome.status for outcome in light}, {200})
        heavy = await drive(self.proxy, traffic(3 * CAPACITY, 5, WORK), give_up=20)
        on_time, late = score(heavy, 1)
        self.assertGreater(on_time, 0.7 * CAPACITY * 5)
        self.assertLess(late, 0.1)
        rejected = sum(outcome.status == 503 for outcome in heavy)
        await self.expect(rejected=rejected, completed=len(light + heavy) - rejected, in_flight=0)

    async def test_a_mistake_is_refused_with_its_cause(self) -> None:
        for settings, cause in self.mistakes.items():
            self.proxy.site(self.proxy.gated(settings))
            result = self.proxy.check()
            self.assertEqual(result.returncode, 1, settings)
            self.assertIn(cause, result.stdout + result.stderr)

    async def test_a_likely_mistake_gets_a_warning(self) -> None:
        for settings, warning in self.doubts.items():
            self.proxy.site(self.proxy.gated(settings))
            result = self.proxy.check()
            self.assertEqual(result.returncode, 0, settings)
            self.assertEqual((result.stdout + result.stderr).count(warning), 1)

    async def test_each_ending_frees_its_slot_once(self) -> None:
        await self.start(SMALL)
        # An empty gate ignores a release. With one slot held, a second release would show.
        held = await self.hold()
        counts = {"completed": 0, "abandoned": 0}
        for target, verdict in ENDINGS.items():
            await self.get(target)
            counts[verdict] += 1
            await self.expect(target, in_flight=1, **counts)
        await self.proxy.get("/", "HEAD")
        await self.expect("HEAD", in_flight=1, completed=counts["completed"] + 1)
        await self.finish(held)

    async def test_a_client_leaves(self) -> None:
        await self.start(SMALL)
        held = await self.hold(2) + await self.hold(1, "stream")
        await self.expect(in_flight=3)
        for request in held:
            request.cancel()
        await self.expect(in_flight=0, abandoned=3)

    async def test_the_backend_is_down(self) -> None:
        await self.start(SMALL)
        self.backend.listeners[0].close()
        for total in range(1, 9):
            self.assertIn((await self.get("/")).status, (502, 503))
            await self.expect(in_flight=0, abandoned=total, rejected=0)

    async def test_lower_classes_are_shed_first_with_a_time_to_retry(self) -> None:
        await self.start(SMALL)
        held = await self.hold(5)
        statuses = [(await self.get("/", priority)).status for priority in ("3", "junk", "0")]
        self.assertEqual(statuses, [503, 503, 200])
        await self.expect(in_flight=5)
        held += await self.hold()
        reply = await self.get("/")
        self.assertEqual(reply.status, 503)
        self.assertGreaterEqual(int(reply.headers["retry-after"]), 1)
        await self.finish(held)
        await self.expect(admitted=7, rejected=3, in_flight=0)

    async def test_a_dry_run_counts_and_serves(self) -> None:
        await self.start(f"{SMALL} dry_run=on")
        held = await self.hold(8)
        await self.expect(admitted=6, rejected=2, in_flight=6)
        await self.finish(held)
        await self.expect(completed=6, in_flight=0)
