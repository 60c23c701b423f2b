"""The layer in a real axum server. It has no configuration to reload."""

from pathlib import Path

import contract
from rig.tower import BUILDS, Tower


class Example(Tower):
    example = "axum"

    def command(self) -> list[str]:
        return [str(BUILDS / "debug/examples" / self.example), f"127.0.0.1:{self.port}"]


class WholeRouter(Example):
    example = "whole_router"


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
        # Only a gate around the whole router counts the request for its own page.
        examples = [(Example, 0), (WholeRouter, 1)]
        for sample, (kind, in_flight) in zip(
            contract.samples("docs/tower.md"), examples, strict=True
        ):
            source = Path(f"integrations/tower/examples/{kind.example}.rs").read_text()
            self.assertEqual(sample, source)
            with kind() as example:
                await example.launch("/")
                page = (await example.get("/gate")).body.decode()
                self.assertIn("completed: 1,", page)
                self.assertIn(f"in_flight: {in_flight},", page)
