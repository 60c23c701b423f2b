"""The filter in a real HAProxy."""

import asyncio
import contextlib
import os
import re
from unittest import mock

import contract
from rig.backend import response
from rig.haproxy import MODULES, Haproxy
from rig.proxy import free_port
from rig.wait import polls, until

ROOMY = "deadline=1h servers=100"
CONNECT = b"CONNECT test:80 HTTP/1.1\r\nHost: test:80\r\n\r\n"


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

    async def reload_with(self, lines: str, gates: set[str]) -> None:
        self.proxy.site(f"{lines}\n{self.proxy.gated(contract.SMALL)}")
        await self.proxy.renew()
        # The old process may answer for a moment longer.
        async for _ in polls(gates):
            page = (await self.get("/metrics")).body.decode()
            if set(re.findall(r'gate="(\w+)"', page)) == gates:
                return

    async def test_a_mistaken_gate_can_be_rolled_back(self) -> None:
        with mock.patch.dict(os.environ, bdq_gate_outside=ROOMY):
            await self.start(contract.SMALL)
        mistakes = "setenv bdq_gate_one deadline=200\nsetenv bdq_gate_two servers=4"
        self.proxy.site(f"{mistakes}\n{self.proxy.gated(contract.SMALL)}")
        await self.proxy.ask_to_reload()
        await until("the refusal", lambda: "Loading failure" in self.proxy.log("output"))
        await self.reload_with("", {"api", "outside"})

    async def test_unsetenv_removes_a_gate(self) -> None:
        await self.start(contract.SMALL)
        await self.reload_with("setenv bdq_gate_old deadline=1s", {"api", "old"})
        await self.reload_with("unsetenv bdq_gate_old", {"api"})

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

    async def test_a_connect_holds_a_slot_until_its_tunnel_opens(self) -> None:
        answers: asyncio.Queue[bytes] = asyncio.Queue()

        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            await reader.readuntil(b"\r\n\r\n")
            writer.write(await answers.get())
            writer.write(await reader.read(4))

        self.proxy.backend_port = await self.backend.listen(talk)
        await self.start(contract.SMALL)
        for status, abandoned in {200: 0, 500: 1}.items():
            reader, writer = await self.proxy.connect()
            with contextlib.closing(writer):
                writer.write(CONNECT)
                await self.expect("no answer yet", in_flight=1)
                answers.put_nowait(response(status, length=0))
                self.assertIn(b" %d " % status, await reader.readuntil(b"\r\n\r\n"))
                await self.expect(completed=1, abandoned=abandoned, in_flight=0)
                if status == 200:
                    writer.write(b"echo")
                    self.assertEqual(await reader.readexactly(4), b"echo")

    def edit(self, old: str, new: str) -> None:
        file = self.proxy.folder / "haproxy.cfg"
        file.write_text(re.sub(old, new, file.read_text()))

    async def start_edited(self, settings: str, old: str, new: str) -> None:
        self.proxy.site(self.proxy.gated(settings))
        self.edit(old, new)
        await self.proxy.launch()

    async def test_a_setenv_after_the_script_reaches_no_thread(self) -> None:
        late = "setenv bdq_gate_api 'deadline=1h dry_run=on'\ndefaults"
        await self.start_edited(contract.SMALL, "defaults", late)
        self.assertEqual((await self.get("/metrics")).body.count(b"\nbdq_gate_limit{"), 1)
        self.assertEqual(self.proxy.log("output").count("bdq_gate_api was set too late"), 1)
        held = await self.hold(6)
        self.assertEqual({(await self.get("/")).status for _ in range(12)}, {503})
        await self.finish(held)

    async def test_a_setenv_after_the_script_reaches_no_reload(self) -> None:
        late = """setenv bdq_gate_sound deadline=1s
            setenv bdq_gate_mistaken deadline=soon
            setenv bdq_gate_outside deadline=soon
            defaults"""
        with mock.patch.dict(os.environ, bdq_gate_outside=ROOMY):
            await self.start_edited(contract.SMALL, "defaults", late)
        await self.reload_with("setenv bdq_gate_new deadline=1s", {"api", "outside", "new"})

        # A load that fails, for want of a late gate's filter, never starts the script.
        self.edit("defaults", late)
        self.edit("filter lua.bdq_gate_api", "filter lua.bdq_gate_sound")
        await self.proxy.ask_to_reload()
        await until("the refusal", lambda: "Loading failure" in self.proxy.log("output"))
        await self.reload_with("unsetenv bdq_gate_new", {"api", "outside"})

    async def start_listen(self, rules: str = "") -> int:
        """The frontend uses a listen section as its backend. Gives that section's own port."""
        port = free_port()
        section = f"listen api\nbind 127.0.0.1:{port}\n{rules}"
        await self.start_edited(contract.SMALL, "(?<!_)backend api", section)
        return port

    async def test_a_request_that_a_listens_rule_ends_frees_its_slot(self) -> None:
        actions = ("return status 204", "deny", "redirect location /", "auth", "reject")
        rules = [f"http-request {action} if {{ path /{action.split()[0]} }}" for action in actions]
        port = await self.start_listen("\n".join([*rules, "http-request deny if METH_CONNECT"]))
        held = await self.hold()
        for total, action in enumerate(actions, 1):
            await self.proxy.get(f"/{action.split()[0]}", port=port)
            await self.expect(action, abandoned=total, in_flight=1)
        reader, writer = await self.proxy.connect(port)
        with contextlib.closing(writer):
            writer.write(CONNECT)
            self.assertIn(b" 403 ", await reader.readline())
        await self.expect("CONNECT", abandoned=len(actions) + 1, in_flight=1)
        await self.proxy.get("/", port=port)
        await self.expect(completed=1, in_flight=1)
        await self.finish(held)

    async def test_a_filter_outside_a_backend_gets_a_warning(self) -> None:
        other = await self.start_listen()
        for _ in range(12):
            await self.get("/")
        self.assertNotIn("belongs in a backend", self.proxy.log("output"))
        for _ in range(12):
            self.assertEqual((await self.proxy.get("/", port=other)).status, 200)
        warnings = self.proxy.log("output").count("belongs in a backend")
        self.assertIn(warnings, range(1, self.proxy.workers + 1))

    async def test_a_filter_in_mode_tcp_gets_a_warning(self) -> None:
        port = free_port()
        sections = f"""frontend raw
                mode tcp
                bind 127.0.0.1:{port}
                default_backend raw
            backend raw
                mode tcp
                filter lua.bdq_gate_api
                server app 127.0.0.1:{self.backend.port}
            frontend site
                mode tcp"""
        # The site's frontend is in mode tcp too, which does no harm before a backend in mode http.
        await self.start_edited(contract.SMALL, "frontend site", sections)
        for at, expected in {0: [0], port: range(1, self.proxy.workers + 1)}.items():
            for _ in range(12):
                self.assertEqual((await self.proxy.get("/", port=at)).status, 200)
            self.assertIn(self.proxy.log("output").count("needs mode http"), expected)

    async def test_a_rejection_that_no_rule_denies_is_logged_as_a_dry_run(self) -> None:
        rule = "http-response set-header X-Gate %[var(txn.bdq_gate)]"
        await self.start_edited(contract.SMALL, "http-request deny .*", rule)
        held = await self.hold(6)
        for _ in range(12):
            reply = await self.get("/")
            self.assertEqual((reply.status, reply.headers["x-gate"]), (200, "rejected_dry_run"))
        warnings = self.proxy.log("output").count("no rule denied")
        self.assertIn(warnings, range(1, self.proxy.workers + 1))
        await self.finish(held)

    async def test_a_class_that_is_set_too_late_gets_a_warning(self) -> None:
        rule = "http-request set-var(txn.bdq_priority) int(3) if { path /late }"
        self.proxy.site(f"{self.proxy.gated(contract.SMALL)}\n{rule}")
        await self.proxy.launch()
        for target, expected in {"/": [0], "/late": range(1, self.proxy.workers + 1)}.items():
            for _ in range(12):
                await self.get(target)
            self.assertIn(self.proxy.log("output").count("set it in the frontend"), expected)

    async def check_two_gates(self, first: str, second: str, verdict: str) -> None:
        self.proxy.site(f"""setenv bdq_gate_second '{second}'
            log stdout format raw local0
            {self.proxy.gated(first)}
            filter lua.bdq_gate_second""")
        file = self.proxy.folder / "haproxy.cfg"
        log = "log global\nlog-format '%ts %HP %[var(txn.bdq_gate)]'\ndefault_backend"
        file.write_text(file.read_text().replace("default_backend", log))
        await self.proxy.launch()
        held = await self.hold(6)
        await self.get("/seventh")
        await until("the log", lambda: "/seventh" in self.proxy.log("output"))
        self.assertIn(f"/seventh {verdict}\n", self.proxy.log("output"))
        await self.finish(held)
        await until("the log", lambda: self.proxy.log("output").count("/ COMPLETED") == 6)

    async def test_the_log_keeps_a_rejection_that_another_gate_admits(self) -> None:
        await self.check_two_gates(contract.SMALL, ROOMY, "REJECTED")

    async def test_the_log_keeps_a_rejection_beside_a_dry_run(self) -> None:
        await self.check_two_gates(contract.SMALL, f"{contract.SMALL} dry_run=on", "REJECTED")

    async def test_the_log_keeps_a_dry_runs_rejection_that_another_gate_admits(self) -> None:
        await self.check_two_gates(f"{contract.SMALL} dry_run=on", ROOMY, "REJECTED_DRY_RUN")

    async def test_a_denied_request_gets_no_warning(self) -> None:
        await self.start(contract.SMALL)
        held = await self.hold(6)
        self.assertEqual((await self.get("/")).status, 503)
        await self.finish(held)
        self.assertNotIn("lua.bdq_gate_api", self.proxy.log("output"))

    async def test_the_manual_runs(self) -> None:
        sample = self.proxy.sample(contract.first_sample("docs/haproxy.md"))
        (self.proxy.folder / "haproxy.cfg").write_text(
            sample.replace("/usr/local/lib/bdq", str(MODULES))
        )
        await self.proxy.launch("/")
        await self.expect(completed=1)
