"""The layer in a real axum server. It has no configuration to reload."""

from pathlib import Path

import contract
from rig.tower import BUILDS, Tower


class Example(Tower):
    def command(self) -> list[str]:
        return [str(BUILDS / "debug/examples/axum"), f"127.0.0.1:{self.port}"]


class Gate(contract.Contract):
    kind = Tower
    mistakes = {"deadline=0ms": "deadline", "deadline=1ms servers=4 capacity=3": "capacity"}  # noqa: RUF012
    doubts = {}  # noqa: RUF012 - the layer has no log

    async def test_a_gate_around_the_router_sees_every_route(self) -> None:
        with Tower() as proxy:
            proxy.site("deadline=200ms around=router")
            await proxy.launch()
            counts = await proxy.counts()
            # The launch asked for /ready, and the request for the metrics is still in flight.
            self.assertEqual((counts["completed"], counts["in_flight"]), (1, 1))

    async def test_the_manual_runs(self) -> None:
        source = Path("integrations/tower/examples/axum.rs").read_text()
        self.assertEqual(contract.first_sample("docs/tower.md"), source)
        with Example() as example:
            await example.launch("/")
            self.assertIn(b"completed: 1,", (await example.get("/gate")).body)
