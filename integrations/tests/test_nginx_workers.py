"""Reloads, and workers that die."""

import asyncio
import os
import re
import resource
import signal
import sys
from pathlib import Path

from nginx_case import GATED, PROXY, Case, zone
from rig.nginx import SNAPSHOT
from rig.wait import polls, until


class Workers(Case):
    async def kill_a_holder(self) -> int:
        """Returns how many slots it held."""
        pid = self.backend.holders[0]
        self.killed.append(pid)
        os.kill(pid, signal.SIGKILL)
        return self.backend.holders.count(pid)

    async def test_workers_share_one_gate(self) -> None:
        await self.nginx.start(GATED, zone(30))
        held = await self.hold(30)
        self.assertGreater(len(set(self.backend.holders)), 1)
        self.assertEqual({await self.status("/") for _ in range(20)}, {503})
        self.assertEqual(await self.finish(held), [200] * 30)

    async def test_a_killed_worker_loses_its_own_slots_only(self) -> None:
        await self.nginx.start(GATED, zone(30))
        held = await self.hold(30)
        dead = await self.kill_a_holder()
        await self.expect(abandoned=dead, in_flight=30 - dead)
        held += await self.hold(dead)
        self.assertEqual(await self.status("/"), 503)
        self.assertEqual((await self.finish(held)).count(200), 30)
        await self.expect(completed=30, abandoned=dead, in_flight=0)

    async def test_an_old_worker_is_killed_and_never_replaced(self) -> None:
        await self.nginx.start(GATED, zone(30))
        held = await self.hold(30)
        await self.nginx.reload(GATED, zone(30))
        dead = await self.kill_a_holder()
        await self.expect(abandoned=dead, in_flight=30 - dead)
        await self.finish(held)
        await self.expect(completed=30 - dead, in_flight=0)

    async def test_a_reload_keeps_a_gate_with_the_same_settings(self) -> None:
        own = f"""bdq_gate deadline=1h servers=4 capacity=4;
            location / {{ {PROXY} }} location /snapshot {{ {SNAPSHOT} }}"""
        await self.nginx.start(own)
        held = await self.hold(4)
        await self.nginx.reload(own, zone(1, "unrelated"))
        self.assertEqual(await self.status("/"), 503)
        self.assertEqual(await self.finish(held), [200] * 4)
        await self.expect(completed=4, rejected=1, in_flight=0)

    async def test_new_settings_start_a_new_gate(self) -> None:
        await self.nginx.start(GATED, zone(4))
        old = await self.hold(4)
        await self.nginx.reload(GATED, zone(2))
        await self.expect(limit=2, admitted=0)
        new = await self.hold(2)
        self.assertEqual(await self.status("/"), 503)
        for request in old:
            request.cancel()
        await until("old workers", lambda: self.nginx.log("error").count("exited with code 0") == 3)
        await self.expect(abandoned=0, in_flight=2)
        self.assertEqual(await self.finish(new), [200] * 2)

    async def test_a_failed_reload_changes_nothing(self) -> None:
        await self.nginx.start(GATED, zone(4))
        held = await self.hold(4)
        # nginx binds its ports after it has set up shared memory.
        self.nginx.configure(f"{GATED} listen 127.0.0.1:{self.backend.port};", zone(2))
        self.nginx.signal(signal.SIGHUP)
        await until("the failure", lambda: "still could not bind" in self.nginx.log("error"))
        await self.expect(limit=4, in_flight=4)
        await self.finish(held)

    async def test_a_worker_that_starts_after_a_failed_reload_rejects(self) -> None:
        self.nginx.workers = 1
        await self.nginx.start(GATED, zone(1))
        # nginx has linked its filters anew by the time that it finds either mistake.
        mistakes = {"bdq_gate zone=typo;": "unknown bdq_gate_zone", "return 200 $typo;": "variable"}
        for dead, (server, cause) in enumerate(mistakes.items(), 1):
            self.nginx.configure(server)
            self.nginx.signal(signal.SIGHUP)
            async for _ in polls(cause):
                if cause in self.nginx.log("error"):
                    break
            held = await self.hold()
            self.killed.append(self.backend.holders[-1])
            os.kill(self.killed[-1], signal.SIGKILL)
            await asyncio.gather(*held)
            await self.expect(abandoned=dead, in_flight=0)
            held = await self.hold()
            self.assertEqual(await self.status("/"), 503, server)
            self.assertEqual(await self.finish(held), [200])
            self.backend.release.clear()

    async def test_an_old_worker_dies_inside_the_lock(self) -> None:
        await self.nginx.start(GATED, zone(30))
        held = await self.hold(30)
        await self.nginx.reload(GATED, zone(31))
        self.lock_as(self.backend.holders[0])
        dead = await self.kill_a_holder()
        self.assertEqual((await self.finish(held)).count(200), 30 - dead)

    def lock_as(self, pid: int) -> None:
        """Takes the gate's lock in that worker's name. The lock is the word before the gate."""
        maps = Path(f"/proc/{pid}/maps").read_text()
        with Path(f"/proc/{pid}/mem").open("r+b", buffering=0) as memory:
            for start, end in re.findall(r"^(\w+)-(\w+) rw-s", maps, re.MULTILINE):
                memory.seek(int(start, 16))
                contents = memory.read(int(end, 16) - int(start, 16))
                if (at := contents.find((3600 * 10**6).to_bytes(8, sys.byteorder))) > 0:
                    memory.seek(int(start, 16) + at - at % resource.getpagesize())
                    memory.write(pid.to_bytes(8, sys.byteorder))
                    return
        self.fail("the worker has no gate")

    async def test_a_reload_with_no_master(self) -> None:
        self.nginx.main, self.nginx.workers = "master_process off;", 1
        await self.nginx.start(GATED, zone(4))
        held = await self.hold(2)
        self.nginx.configure(GATED, zone(3))
        self.nginx.signal(signal.SIGHUP)
        await until("the reload", lambda: self.nginx.log("error").count("event method") == 2)
        # With no master, nginx accepts nothing after a reload, with or without a gate. The old
        # gate's timer fires twice in this time.
        await asyncio.sleep(0.6)
        self.assertEqual(await self.finish(held), [200, 200])
        self.assertIsNone(self.nginx.master and self.nginx.master.poll())

    async def test_the_timer_does_not_delay_a_graceful_stop(self) -> None:
        await self.nginx.start(GATED, zone(4))
        self.nginx.signal(signal.SIGQUIT)
        await until("nginx to stop", lambda: self.nginx.master and self.nginx.master.poll() == 0)
