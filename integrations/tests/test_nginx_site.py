"""Only work that goes to the backend asks the gate, holds a slot or teaches it."""

import asyncio
import contextlib

from nginx_case import PROXY, Case, zone
from rig import protocols
from rig.load import drive, traffic
from rig.nginx import SNAPSHOT
from rig.proxy import free_port
from rig.wait import until

SITE = f"""
    bdq_gate zone=api;
    location = /snapshot {{ {SNAPSHOT} }}
    location / {{ try_files $uri @app; }}
    location @app {{ {PROXY} }}
    location /unbuffered {{ proxy_request_buffering off; proxy_buffering off; {PROXY} }}
    location /cached {{ proxy_cache cache; proxy_cache_valid 1h; proxy_cache_lock on; {PROXY} }}
    location /gif {{ empty_gif; }}
    location /own-gif {{ bdq_gate zone=api; empty_gif; }}
    location /own-file {{ bdq_gate zone=api; try_files /nginx.conf =404; }}
    location /denied {{ deny all; error_page 403 /; }}
    location /absent {{ error_page 404 /own-file; return 404; }}
    location /with-page {{ error_page 500 /gif; error_page 503 /nginx.conf; {PROXY} }}
    location /off {{ try_files /absent @off; }}
    location @off {{ bdq_gate off; {PROXY} }}
"""
CACHE = "proxy_cache_path cache keys_zone=cache:64k;"


class Site(Case):
    async def post(self, target: str, body: str, length: int = 2) -> asyncio.StreamReader:
        reader, self.writer = await self.nginx.connect()
        self.addCleanup(self.writer.close)
        self.writer.write(
            f"POST {target} HTTP/1.0\r\nContent-Length: {length}\r\n\r\n{body}".encode()
        )
        return reader

    async def test_a_full_gate_refuses_only_the_backends_work(self) -> None:
        await self.nginx.start(SITE, zone(1) + CACHE)
        self.assertEqual(await self.status("/cached"), 200)
        held = await self.hold(1, "/app?do=hold")
        served = {
            "/nginx.conf": 200,
            "/cached": 200,
            "/gif": 200,
            "/off": 200,
            "/denied": 403,
            "/absent": 404,
        }
        self.assertEqual({target: await self.status(target) for target in served}, served)
        await self.expect(admitted=2, rejected=0, completed=1)
        for target in (
            "/app",
            "/cached?miss",
            "/unbuffered",
            "/own-gif",
            "/own-file",
            "/with-page",
        ):
            reply = await self.nginx.get(target)
            self.assertEqual((reply.status, "retry-after" in reply.headers), (503, True), target)
        self.assertIn(b"load_module", reply.body)
        await self.finish(held)
        # A rejected miss has left no lock on its entry.
        self.assertEqual(await asyncio.wait_for(self.status("/cached?miss"), 4), 200)
        self.assertEqual(
            [await self.status("/own-gif"), await self.status("/own-file")], [200, 200]
        )
        await self.expect(rejected=6, completed=5, in_flight=0)

    async def test_files_stop_asking_in_a_location_that_leads_to_a_backend(self) -> None:
        self.nginx.workers = 1
        await self.nginx.start(
            f"""location / {{ bdq_gate zone=api; try_files $uri @app; }} location @app {{ {PROXY} }}
            location = /snapshot {{ bdq_gate zone=api; {SNAPSHOT} }}""",
            zone(1),
        )
        held = await self.hold(1, "/app?do=hold")
        self.assertEqual([await self.status("/nginx.conf"), await self.status("/app")], [200, 503])
        await self.finish(held)

    async def test_those_behind_a_cache_lock_hold_no_slot(self) -> None:
        await self.nginx.start(SITE, zone(1) + CACHE)
        held = await self.hold(1, "/cached?do=hold")
        held += [asyncio.create_task(self.nginx.get("/cached?do=hold")) for _ in range(5)]
        await asyncio.sleep(0.2)
        self.assertEqual(await self.finish(held), [200] * 6)
        await self.expect(admitted=1, rejected=0, completed=1)

    async def test_a_body_asks_once_it_is_buffered(self) -> None:
        await self.nginx.start(SITE, zone(1) + CACHE)
        for status in (b"200", b"503"):
            reader = await self.post("/app", "a")
            self.backend.release.clear()
            held = await self.hold(1, "/app?do=hold")
            if status == b"200":
                await self.finish(held)
            self.writer.write(b"b")
            self.assertEqual((await reader.read()).split()[1], status)
        # A body that is not buffered is refused before it has come.
        self.assertIn(b" 503 ", await (await self.post("/unbuffered", "a")).readline())
        await self.finish(held)
        await self.expect(completed=3, rejected=2, in_flight=0)

    async def test_slow_uploads_do_not_shut_a_quiet_backend(self) -> None:
        await self.nginx.start(SITE, f"bdq_gate_zone api deadline=200ms; {CACHE}")

        async def upload(number: int) -> None:
            await asyncio.sleep(number / 6)
            reader = await self.post(("/app", "/unbuffered")[number % 2], "a")
            writer = self.writer
            await asyncio.sleep(3)
            writer.write(b"b")
            await reader.read()

        uploads = asyncio.gather(*map(upload, range(30)))
        outcomes = await drive(self.nginx, traffic(30, 8, 0.01), give_up=20)
        await uploads
        self.assertLess(sum(outcome.status != 200 for outcome in outcomes), 0.03 * len(outcomes))

    async def test_a_stream_holds_its_slot_to_its_end(self) -> None:
        await self.nginx.start(SITE, zone(1) + CACHE)
        held = await self.hold(1, "/unbuffered?do=stream")
        self.assertEqual(await self.status("/app"), 503)
        await self.finish(held)
        await self.expect(completed=1, in_flight=0)

    async def test_a_rejection_keeps_the_connection(self) -> None:
        await self.nginx.start(SITE, zone(1) + CACHE)
        held = await self.hold(1, "/app?do=hold")
        reader, writer = await self.nginx.connect()
        with contextlib.closing(writer):
            request = "{} /app HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\nab"
            writer.write("".join(map(request.format, ("POST", "HEAD", "PUT"))).encode())
            writer.write(b"GET /gif HTTP/1.0\r\n\r\n")
            replies = await asyncio.wait_for(reader.read(), 20)
        self.assertEqual(
            [replies.count(text) for text in (b"HTTP/1.1 503", b"</html>", b"GIF89")], [3, 2, 1]
        )
        await self.finish(held)

    async def test_other_protocols(self) -> None:
        answers = [(0, True), (5, False), (14, True), (8, False), (4, True)]
        talks = {"grpc": protocols.grpc(answers)}
        for status in (200, 500):
            talks |= {
                f"fastcgi-{status}": protocols.fastcgi(status),
                f"uwsgi-{status}": protocols.uwsgi(status),
            }
        locations = [
            f"location /{name} {{ {name.split('-')[0]}_pass 127.0.0.1:{await self.backend.listen(talk)}; }}"
            for name, talk in talks.items()
        ]
        await self.nginx.start(SITE + "".join(locations), zone(1) + CACHE)
        for name in ["grpc"] * 4 + list(talks):
            self.assertEqual(await self.status(f"/{name}"), 500 if "500" in name else 200)
        await self.expect(completed=4, abandoned=5, in_flight=0)
        held = await self.hold(1, "/app?do=hold")
        self.assertEqual({await self.status(f"/{name}") for name in talks}, {503})
        await self.finish(held)

    async def test_http2_streams(self) -> None:
        port = free_port()
        await self.nginx.start(f"{SITE} listen 127.0.0.1:{port} http2;", zone(2) + CACHE)
        _, writer = await self.nginx.connect(port)

        def send(stream: int, target: str, flags: int = protocols.END_STREAM) -> None:
            fields = {":method": "GET", ":scheme": "http", ":authority": "a", ":path": target}
            writer.write(protocols.headers(stream, flags, fields))

        with contextlib.closing(writer):
            writer.write(protocols.PREFACE + protocols.frame(protocols.SETTINGS, 0, 0))
            send(1, "/app?with-body", flags=0)
            for stream in (3, 5, 7):
                send(stream, "/app?do=hold")
            await self.expect(in_flight=2, rejected=1)
            writer.write(protocols.frame(protocols.DATA, protocols.END_STREAM, 1, b"ab"))
            await self.logged("/app?with-body 503 REJECTED")
            await until("the backend", lambda: len(self.backend.holders) == 2)
            cancel = (8).to_bytes(4)
            writer.write(protocols.frame(protocols.RESET, 0, 3, cancel))
            await self.expect(in_flight=1, abandoned=1)
            self.backend.release.set()
            await self.expect(in_flight=0, completed=1)

    async def test_metrics_name_every_gate(self) -> None:
        await self.nginx.start(
            f"""location /metrics {{ bdq_gate_metrics; }}
            location ~ \\.php$ {{ bdq_gate deadline=1s; bdq_gate_dry_run on; {PROXY} }}""",
            zone(1),
        )
        await self.status("/a.php")
        page = (await self.nginx.get("/metrics")).body.decode().splitlines()
        self.assertIn("# TYPE bdq_gate_admitted_total counter", page)
        self.assertIn('bdq_gate_admitted_total{gate="\\\\.php$#1"} 1', page)
        self.assertIn('bdq_gate_limit{gate="api"} 1', page)
