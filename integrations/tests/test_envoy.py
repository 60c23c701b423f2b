"""The filter in a real Envoy."""

import json

import contract
from rig import protocols
from rig.envoy import TYPES, Envoy


class Gate(contract.Contract):
    kind = Envoy
    proxy: Envoy
    mistakes = contract.MISTAKES | {
        "deadline=200": "with its unit",
        "deadline=1s status=200": "400 to 599",
    }

    async def test_a_reload_keeps_the_slots_of_a_gate_with_the_same_settings(self) -> None:
        await self.start(contract.SMALL)
        held = await self.hold(6)
        self.proxy.site(self.proxy.gated(f"{contract.SMALL} status=429"))
        await self.proxy.renew()
        self.assertIn((await self.get("/")).status, (429, 503))
        await self.finish(held)
        await self.expect(completed=6, in_flight=0)
        self.assertEqual([(await self.get("/")).status for _ in range(8)], [200] * 8)

    async def test_only_requests_for_the_cluster_ask(self) -> None:
        await self.start(f"{contract.SMALL} cluster=other")
        await self.finish(await self.hold(8))
        await self.expect(admitted=0, rejected=0)

    async def test_a_grpc_failure_is_no_completion(self) -> None:
        answers = [(0, True), (5, False), (14, True), (8, False), (4, True)]
        self.proxy.backend_port = await self.backend.listen(protocols.grpc(answers))
        name = "envoy.extensions.upstreams.http.v3.HttpProtocolOptions"
        options = {
            name: {"@type": TYPES + name, "explicit_http_config": {"http2_protocol_options": {}}}
        }
        cluster = {"cluster": {"typed_extension_protocol_options": options}}
        self.proxy.site(json.dumps(json.loads(self.proxy.gated(contract.SMALL)) | cluster))
        await self.proxy.launch()
        self.assertEqual([(await self.get("/")).status for _ in range(5)], [200] * 5)
        await self.expect(completed=2, abandoned=3, in_flight=0)

    async def test_a_rejected_grpc_call_is_unavailable(self) -> None:
        await self.start(f"{contract.SMALL} status=500")
        held = await self.hold(6)
        for kind, expected in {
            "application/grpc": (200, "14"),
            "application/grpc+proto": (200, "14"),
            "application/json": (500, None),
        }.items():
            reply = await self.proxy.get("/", "POST", f"Content-Type: {kind}\r\n")
            self.assertEqual((reply.status, reply.headers.get("grpc-status")), expected)
            self.assertIn("retry-after", reply.headers)
        await self.finish(held)

    async def test_the_manual_runs(self) -> None:
        sample = self.proxy.sample(contract.first_sample("docs/envoy.md"))
        (self.proxy.folder / "envoy.yaml").write_text(
            sample.replace("9901", str(self.proxy.admin_port))
        )
        await self.proxy.launch("/")
        await self.expect(completed=1)
