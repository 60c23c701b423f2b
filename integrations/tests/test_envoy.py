"""The filter in a real Envoy."""

import asyncio
import contextlib
import json
import re
import textwrap

import contract
from rig import protocols
from rig.envoy import TYPES, Envoy, speaking, typed


def custom_response(policy: str, **fields: object) -> dict[str, object]:
    """A filter that applies the policy to a 404 and to a 500."""
    status = {"@type": f"{TYPES}envoy.type.matcher.v3.HttpResponseStatusCodeMatchInput"}
    action = {"@type": f"{TYPES}envoy.extensions.http.custom_response.{policy}", **fields}
    on_match = {"action": {"name": "policy", "typed_config": action}}
    tree = {
        "input": {"name": "status", "typed_config": status},
        "exact_match_map": {"map": {"404": on_match, "500": on_match}},
    }
    kind = "http.custom_response.v3.CustomResponse"
    return typed("custom", kind, custom_response_matcher={"matcher_tree": tree})


class Gate(contract.Contract):
    kind = Envoy
    proxy: Envoy
    mistakes = contract.MISTAKES | {
        "deadline=200": "with its unit",
        "deadline=1s status=200": "400 to 599",
        "deadline=1s priority_header=x-priority:": "a header's name",
    }

    async def start_with(self, **parts: object) -> None:
        self.proxy.site(json.dumps(json.loads(self.proxy.gated(contract.SMALL)) | parts))
        await self.proxy.launch()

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
        before = (await self.proxy.counts())["bypassed"]
        await self.finish(await self.hold(8))
        await self.expect(admitted=0, rejected=0, bypassed=before + 8)

    async def test_two_gates_of_one_name_get_a_warning(self) -> None:
        for other, is_warned in {"deadline=1s cluster=other": False, "deadline=2s": True}.items():
            gates = [json.loads(self.proxy.gated(words)) for words in ("deadline=1s", other)]
            self.proxy.site(json.dumps({"filters": [gate["filters"][0] for gate in gates]}))
            result = self.proxy.check()
            self.assertEqual(result.returncode, 0)
            self.assertEqual("share their statistics" in result.stderr, is_warned)

    async def test_a_grpc_failure_is_no_completion(self) -> None:
        answers = [(0, True), (5, False), (14, True), (8, False), (4, True)]
        self.proxy.backend_port = await self.backend.listen(protocols.grpc(answers))
        await self.start_with(cluster=speaking("http2"))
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

    async def test_a_reply_of_envoys_own_is_no_completion(self) -> None:
        is_503 = {"comparison": {"value": {"default_value": 503, "runtime_key": "unused"}}}
        mapper = {"filter": {"status_code_filter": is_503}, "status_code": 200}
        await self.start_with(manager={"local_reply_config": {"mappers": [mapper]}})
        self.assertEqual((await self.get("/?do=close")).status, 200)
        await self.expect("a mapped 503", abandoned=1, in_flight=0)

        reader, writer = await self.proxy.connect()
        with contextlib.closing(writer):
            writer.write(
                b"POST /?do=hold HTTP/1.1\r\nHost: test\r\nTransfer-Encoding: chunked\r\n\r\n"
            )
            await self.expect(in_flight=1)
            writer.write(b"no size\r\n")
            self.assertIn(b" 400 ", await reader.readline())
        await self.expect("a bad chunk", abandoned=2, in_flight=0)

    async def test_a_redirect_that_envoy_follows_is_a_completion(self) -> None:
        route = {"cluster": "app", "internal_redirect_policy": {}}
        await self.start_with(routes=[{"match": {"path": "/moved"}, "route": route}])
        self.assertEqual((await self.get("/moved?do=302")).body, b"ok")
        await self.expect(completed=2, abandoned=0, in_flight=0)
        self.assertEqual((await self.get("/?do=302-cut")).status, 302)
        await self.expect(completed=2, abandoned=1, in_flight=0)

    async def check_replacement(self, custom: dict[str, object]) -> None:
        page = {"status": 200, "body": {"inline_string": "sorry"}}
        await self.start_with(
            filters=[custom, self.proxy.gate(contract.SMALL)],
            routes=[{"match": {"path": "/sorry"}, "direct_response": page}],
        )
        self.assertEqual((await self.get("/?do=404")).body, b"sorry")
        await self.expect(completed=1, abandoned=0, in_flight=0)
        failures = ("/?do=500", "/?do=reset", "/?do=truncate", "/timeout?do=stream")
        for total, target in enumerate(failures, 1):
            await self.get(target)
            await self.expect(target, completed=1, abandoned=total, in_flight=0)

    async def test_a_custom_body_keeps_the_backends_verdict(self) -> None:
        policy = "local_response_policy.v3.LocalResponsePolicy"
        await self.check_replacement(custom_response(policy, body={"inline_string": "sorry"}))

    async def test_a_custom_redirect_keeps_the_backends_verdict(self) -> None:
        policy = "redirect_policy.v3.RedirectPolicy"
        await self.check_replacement(custom_response(policy, uri="http://test/sorry"))

    async def test_a_tunnel_holds_no_slot(self) -> None:
        upgrade = {"upgrade_type": "CONNECT", "connect_config": {}}
        route = {"cluster": "app", "upgrade_configs": [upgrade]}
        await self.start_with(routes=[{"match": {"connect_matcher": {}}, "route": route}])
        reader, writer = await self.proxy.connect()
        with contextlib.closing(writer):
            writer.write(b"CONNECT test:80 HTTP/1.1\r\nHost: test:80\r\n\r\n")
            self.assertIn(b" 200 ", await reader.readline())
            await self.expect(completed=1, in_flight=0)

    async def start_sample(self, sample: str, target: str) -> None:
        (self.proxy.folder / "envoy.yaml").write_text(self.proxy.sample(sample))
        await self.proxy.launch(target)

    async def test_the_manual_runs(self) -> None:
        await self.start_sample(contract.first_sample("docs/envoy.md"), "/")
        await self.expect(completed=1)

    async def test_the_manuals_routes_give_the_class_and_not_the_client(self) -> None:
        whole, routes, _ = contract.samples("docs/envoy.md")
        whole = whole.replace("deadline=200ms", f"{contract.SMALL} priority_header=x-priority")
        routes = textwrap.indent(routes, " " * 10)
        await self.start_sample(
            re.sub(r" +route_config:.*http_filters:\n", routes, whole, flags=re.DOTALL), "/health"
        )
        held = [asyncio.create_task(self.get("/checkout?do=hold", "3")) for _ in range(5)]
        await self.expect(in_flight=5)
        replies = [await self.get("/", "0"), await self.get("/checkout", "3")]
        self.assertEqual([reply.status for reply in replies], [503, 200])
        await self.finish(held)
        await self.expect(admitted=6, rejected=1)
