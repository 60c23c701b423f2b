"""The filter in a real HAProxy."""

import contract
from rig.haproxy import MODULES, Haproxy
from rig.wait import until


class Gate(contract.Contract):
    kind = Haproxy
    proxy: Haproxy

    async def test_a_reload_leaks_no_slot(self) -> None:
        await self.start(contract.SMALL)
        held = await self.hold(6)
        self.proxy.site(self.proxy.gated("deadline=soon"))
        await self.proxy.ask_to_reload()
        await until("the refusal", lambda: "Loading failure" in self.proxy.log("output"))
        await self.expect(in_flight=6)
        self.proxy.site(self.proxy.gated(contract.SMALL))
        await self.proxy.renew()
        await self.finish(held)
        self.backend.release.clear()
        held = await self.hold(6)
        await self.expect(in_flight=6, rejected=0)
        await self.finish(held)

    async def test_a_rule_can_keep_the_servers_status_for_the_verdict(self) -> None:
        self.proxy.site(f"""{self.proxy.gated(contract.SMALL)}
            {contract.samples("docs/haproxy.md")[1]}
            http-response set-status 200 if {{ status 500 }}
            http-response set-status 503 if {{ status 204 }}
            http-response return status 200 if {{ status 404 429 }}""")
        await self.proxy.launch()
        counts = {"completed": 0, "abandoned": 0}
        for action, status, verdict in [
            ("500", 200, "abandoned"),
            ("empty", 503, "completed"),
            ("404", 200, "completed"),
            ("429", 200, "abandoned"),
            ("truncate", 200, "abandoned"),
            ("close", 502, "abandoned"),
        ]:
            self.assertEqual((await self.get(f"/?do={action}")).status, status)
            counts[verdict] += 1
            await self.expect(action, in_flight=0, **counts)

    async def test_the_manual_runs(self) -> None:
        sample = self.proxy.sample(contract.first_sample("docs/haproxy.md"))
        (self.proxy.folder / "haproxy.cfg").write_text(
            sample.replace("/usr/local/lib/bdq", str(MODULES))
        )
        await self.proxy.launch("/")
        await self.expect(completed=1)
