"""The gate under open-loop load. The backend has 4 servers."""

import asyncio
from statistics import median

from nginx_case import GATED, Case
from rig.load import drive, score, traffic
from rig.wait import polls

WORK = 0.05
CAPACITY = 4 / WORK
DEADLINE = 1.0
ZONE = "bdq_gate_zone api deadline=1s servers=4;"


class Load(Case):
    async def test_light_load_is_all_admitted_and_idle_time_is_noticed(self) -> None:
        await self.nginx.start(GATED, ZONE)
        jobs = traffic(CAPACITY / 8, 3, WORK)
        outcomes = await drive(self.nginx, jobs, give_up=20)
        self.assertEqual({outcome.status for outcome in outcomes}, {200})
        await self.expect(completed=len(jobs), in_flight=0)

        # Snapshots are not events, so only the timer can bring the estimate down.
        rate = (await self.nginx.snapshot())["arrival_rate"]
        self.assertGreater(rate, 2)
        async for _ in polls("the arrival rate to fall"):
            if (await self.nginx.snapshot())["arrival_rate"] < rate / 2:
                break

    async def typical_snapshot(self, start: float, seconds: int) -> dict[str, float]:
        """The gate dips its limit now and then, so one snapshot says little."""
        await asyncio.sleep(start - asyncio.get_running_loop().time())
        snapshots = []
        for _ in range(4 * seconds):
            await asyncio.sleep(0.25)
            snapshots.append(await self.nginx.snapshot())
        return {field: median(each[field] for each in snapshots) for field in snapshots[0]}

    async def test_overload_with_a_backend_that_slows(self) -> None:
        await self.nginx.start(GATED, ZONE)
        began = asyncio.get_running_loop().time()
        self.backend.servers.slow_from = began + 6
        load = asyncio.create_task(drive(self.nginx, traffic(2 * CAPACITY, 20, WORK), give_up=20))
        fast = await self.typical_snapshot(began + 1, 4)
        slow = await self.typical_snapshot(began + 11, 8)
        outcomes = await load

        for start, end, capacity in ((1, 5, CAPACITY), (11, 20, CAPACITY / 3)):
            on_time, late = score([o for o in outcomes if start <= o.job.at < end], DEADLINE)
            self.assertGreater(on_time, 0.6 * capacity * (end - start))
            self.assertLess(late, 0.2)
        # By Little's law, a longer line would leave the slow backend no margin before the deadline.
        self.assertLess(slow["limit"], 0.8 * DEADLINE * CAPACITY / 3)
        self.assertAlmostEqual(fast["arrival_rate"], 2 * CAPACITY, delta=CAPACITY)
        self.assertAlmostEqual(fast["service_rate"], 1 / WORK, delta=0.5 / WORK)
        self.assertAlmostEqual(slow["service_rate"], 1 / (3 * WORK), delta=0.5 / (3 * WORK))
        self.assertTrue(0.2 < fast["p_block"] < 0.8 and 0.05 < fast["mean_wait"] < DEADLINE, fast)

        statuses = [outcome.status for outcome in outcomes]
        served, rejected = statuses.count(200), statuses.count(503)
        self.assertEqual(served + rejected, len(outcomes))
        await self.expect(admitted=served, completed=served, rejected=rejected, in_flight=0)
