"""However a request ends, it gives its slot back once, with the right verdict."""

import asyncio
import contextlib

from nginx_case import API, GATED, PROXY, Case, zone
from rig.backend import response
from rig.nginx import SNAPSHOT, version
from rig.wait import PATIENCE

LOCATIONS = f"""{GATED}
    location /other {{ bdq_gate zone=other; {SNAPSHOT} }}
    location /page {{ {API} try_files /nginx.conf =404; }}
    location @plain {{ {PROXY} }}
    location @same {{ {API} {PROXY} }}
    location @other {{ bdq_gate zone=other; set $args ""; {PROXY} }}
    location @text {{ return 200 text; }}
    location @retry {{ set $args ""; {PROXY} }}
    location /timeout {{ {API} proxy_read_timeout 50ms; {PROXY} }}
    location /error-page {{ {API} error_page 502 503 /page; {PROXY} }}
    location /error-text {{ {API} error_page 502 503 = @text; {PROXY} }}
    location /error-retry {{ {API} error_page 502 = @retry; {PROXY} }}
    location /failover {{ {API} error_page 502 503 = @other; {PROXY} }}
    location /try-plain {{ {API} try_files /absent @plain; }}
    location /try-same {{ {API} try_files /absent @same; }}
    location /try-other {{ {API} try_files /absent @other; }}
    location /ssi {{ {API} ssi on; ssi_types *; log_subrequest on; {PROXY} }}
    location /auth {{ {API} auth_request /; mirror /; {PROXY} }}
    location /denied {{ {API} deny all; {PROXY} }}
    location /cached {{ {API} proxy_cache cache; proxy_cache_valid 1h; {PROXY} }}
    location /unbuffered {{ {API} proxy_request_buffering off; {PROXY} }}
    location /tunnel {{
        {API} proxy_http_version 1.1; proxy_set_header Upgrade $http_upgrade; {PROXY}
    }}
"""
CACHE = "proxy_cache_path cache keys_zone=cache:64k; uwsgi_cache_path kept keys_zone=uwsgi:64k;"
ZONES = zone(3) + zone(3, "other") + CACHE

# The request, the client's status, and the verdict of the gate "api".
ENDINGS = [
    ("/", 200, "completed"),
    ("/?do=404", 404, "completed"),
    ("/?do=empty", 204, "completed"),
    ("/page", 200, "completed"),
    ("/?do=500", 500, "abandoned"),
    ("/?do=close", 502, "abandoned"),
    ("/?do=truncate", 200, "abandoned"),
    ("/timeout?do=hold", 504, "abandoned"),
    ("/?do=accel", 200, "completed"),
    ("/error-page?do=close", 502, "abandoned"),
    ("/error-text?do=close", 200, "abandoned"),
    ("/error-retry?do=close", 200, "abandoned"),
    ("/try-plain", 200, "completed"),
    ("/try-same", 200, "completed"),
    ("/ssi?do=include", 200, "completed"),
    ("/auth", 200, "completed"),
    ("/cached", 200, "completed"),
    ("/?do=429", 429, "abandoned"),
]


class Endings(Case):
    async def asyncSetUp(self) -> None:
        await super().asyncSetUp()
        await self.nginx.start(LOCATIONS, ZONES)
        # An empty gate ignores a release. With one slot held, a second release would show.
        self.held = await self.hold()

    async def test_each_ending_is_counted_once(self) -> None:
        counts = {"completed": 0, "abandoned": 0}
        for target, status, verdict in ENDINGS:
            self.assertEqual(await self.status(target), status, target)
            await self.logged(f"{target} {status} {verdict.upper()}")
            counts[verdict] += 1
            snapshot = await self.nginx.snapshot()
            self.assertEqual(snapshot, snapshot | counts | {"in_flight": 1}, target)

    async def test_the_status_after_early_hints_is_the_one_that_counts(self) -> None:
        if version() < (1, 29):
            self.skipTest("this nginx takes a 103 for the whole response")
        for action, status, verdict in (("ok", 200, "COMPLETED"), ("500", 500, "ABANDONED")):
            self.assertEqual(await self.status(f"/?do=hints-{action}"), status)
            await self.logged(f"/?do=hints-{action} {status} {verdict}")
        await self.expect(completed=1, abandoned=1, in_flight=1)

    async def test_head(self) -> None:
        self.assertEqual((await self.nginx.get("/", "HEAD")).status, 200)
        await self.expect(completed=1, in_flight=1)

    async def test_a_denied_request_never_asks(self) -> None:
        self.assertEqual(await self.status("/denied"), 403)
        await self.logged("/denied 403 -")
        await self.expect(admitted=1, rejected=0)

    async def test_a_redirect_to_another_gate_changes_slots(self) -> None:
        self.assertEqual(await self.status("/failover?do=close"), 200)
        self.assertEqual(await self.status("/try-other"), 200)
        await self.expect(abandoned=1, in_flight=1)
        await self.expect("/other", admitted=2, completed=2)

    async def test_a_slot_follows_try_files(self) -> None:
        held = await self.hold(1, "/try-plain?do=hold") + await self.hold(1, "/try-same?do=hold")
        await self.expect(admitted=3, in_flight=3)
        self.assertEqual(await self.finish(held), [200, 200])

    async def test_client_aborts(self) -> None:
        for request in await self.hold(2):
            request.cancel()
        await self.expect(abandoned=2, in_flight=1)
        await self.logged("/?do=hold 499 ABANDONED")

        _, writer = await self.nginx.connect()
        writer.write(b"POST /unbuffered HTTP/1.0\r\nContent-Length: 100\r\n\r\nhalf")
        await self.expect(in_flight=2)
        writer.close()
        await self.expect(abandoned=3, in_flight=1)

    async def test_keepalive_and_pipelining(self) -> None:
        reader, writer = await self.nginx.connect()
        with contextlib.closing(writer):
            for total in (5, 10):
                writer.write(b"GET / HTTP/1.1\r\nHost: test\r\n\r\n" * 5)
                await self.expect(completed=total, in_flight=1)
                for _ in range(5):
                    await asyncio.wait_for(reader.readuntil(b"\r\n\r\nok"), 20)

    async def test_neither_a_slow_reader_nor_a_tunnel_keeps_a_slot(self) -> None:
        for total, target in enumerate(("/?do=big", "/tunnel?do=upgrade"), 1):
            _, writer = await self.nginx.connect()
            with contextlib.closing(writer):
                writer.write(f"GET {target} HTTP/1.1\r\nHost: a\r\nUpgrade: test\r\n\r\n".encode())
                await self.expect(completed=total, in_flight=1)
                self.assertNotIn(target, self.nginx.log("access"))
        await self.logged("/tunnel?do=upgrade 101 COMPLETED")
        await self.expect(completed=2, abandoned=0, in_flight=1)

    async def test_rejections(self) -> None:
        held = self.held + await self.hold(2)
        for target in ("/", "/error-page"):
            reply = await self.nginx.get(target)
            self.assertEqual(reply.status, 503)
            hint = (await self.nginx.snapshot())["retry_after"]
            self.assertAlmostEqual(int(reply.headers["retry-after"]), hint + 0.5, delta=0.501)
            await self.logged(f"{target} 503 REJECTED")
        for target in ("/error-text", "/failover"):
            reply = await self.nginx.get(target)
            self.assertEqual((reply.status, reply.headers.get("retry-after")), (200, None))
        self.assertIn('rejected by bdq_gate "api"', self.nginx.log("error"))
        await self.expect(rejected=4, in_flight=3)
        self.assertEqual(await self.finish(held), [200] * 3)
        await self.expect(completed=3, in_flight=0)


class Sequels(Case):
    """What follows a backend's ending changes no verdict, unless it is more work for the gate."""

    async def start(self, server: str) -> None:
        snapshot = f"location = /snapshot {{ {SNAPSHOT} }}"
        await self.nginx.start(API + snapshot + server, zone(1) + CACHE)

    async def answering(self, answer: bytes) -> str:
        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            await reader.readuntil(b"\r\n\r\n")
            writer.write(answer)
            await reader.read()

        return f"proxy_pass http://127.0.0.1:{await self.backend.listen(talk)};"

    async def test_a_fallback_for_a_failed_backend(self) -> None:
        await self.start(f"""
            proxy_intercept_errors on; error_page 404 500 502 504 = @second;
            location / {{ {PROXY} }}
            location /timeout {{ proxy_read_timeout 50ms; {await self.answering(b"")} }}
            location /page {{ set $args do=hold; {PROXY} }}
            location @second {{ set $args do=hold; {PROXY} }}""")
        held = []
        for count, target in enumerate(("/?do=close", "/?do=500", "/timeout"), 1):
            held += await self.hold(1, target)
            await self.expect("/snapshot", in_flight=0, completed=0, abandoned=count)
        self.assertEqual(await self.finish(held), [200] * 3)
        await self.expect(admitted=3, completed=0, abandoned=3)

    async def test_a_backend_that_served_passes_its_slot_on(self) -> None:
        await self.start(f"""
            proxy_intercept_errors on; error_page 404 = /page;
            location / {{ {PROXY} }}
            location /page {{ set $args do=hold; {PROXY} }}""")
        for count, target in enumerate(("/?do=404", "/?do=accel")):
            self.backend.release.clear()
            held = await self.hold(1, target)
            await self.expect("/snapshot", in_flight=1, completed=count)
            self.assertEqual(await self.finish(held), [200])
        await self.expect(admitted=2, completed=2, in_flight=0)

    async def test_a_range_that_nginx_refuses(self) -> None:
        await self.start(f"location / {{ proxy_force_ranges on; {PROXY} }}")
        reply = await self.nginx.get("/", headers="Range: bytes=100-200\r\n")
        self.assertEqual(reply.status, 416)
        await self.expect(completed=1, in_flight=0)

    async def test_a_page_that_only_the_cache_takes(self) -> None:
        await self.start(f"""proxy_cache cache; proxy_cache_key $request_id;
            location / {{ proxy_cache_valid 1h; {PROXY} }}
            location /unkept {{ {PROXY} }}""")
        requests = (("HEAD", "", 200), ("GET", "If-None-Match: *\r\n", 304))
        for count, (method, header, status) in enumerate(requests):
            self.backend.release.clear()
            reader, writer = await self.nginx.connect()
            with contextlib.closing(writer):
                writer.write(f"{method} /?do=stream HTTP/1.0\r\n{header}\r\n".encode())
                self.assertIn(b" %d " % status, await reader.readuntil(b"\r\n\r\n"))
            # The client has its answer and has left, and the backend is still at work.
            self.assertEqual(await self.status("/"), 503)
            self.backend.release.set()
            await self.expect(in_flight=0, completed=2 * count + 1, abandoned=count)
            await self.nginx.get("/?do=truncate", method, header)
            await self.expect(in_flight=0, abandoned=count + 1)
            # nginx hangs up on a backend whose page it will not keep.
            await self.nginx.get("/unkept?do=big", method, header)
            await self.expect(in_flight=0, completed=2 * count + 2, abandoned=count + 1)

    async def test_a_slot_lasts_as_long_as_nginx_reads(self) -> None:
        asked: asyncio.Queue[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = asyncio.Queue()

        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            await reader.read(1 << 16)
            writer.write(response(header="Accept-Ranges: bytes\r\n", length=1 << 17))
            writer.write(bytes(1 << 16))
            asked.put_nowait((reader, writer))
            await asyncio.Event().wait()

        # With one worker, a snapshot follows all that came before it.
        self.nginx.workers = 1
        address = f"127.0.0.1:{await self.backend.listen(talk)}"
        await self.start(f"""
            proxy_cache cache; proxy_cache_key $request_id; proxy_cache_valid 1h;
            location / {{ proxy_pass http://{address}; }}
            location /unbuffered {{ proxy_buffering off; proxy_pass http://{address}; }}
            location /second {{ error_page 412 = @second; proxy_pass http://{address}; }}
            location @second {{ proxy_cache off; {PROXY} }}
            location /slow {{
                uwsgi_cache uwsgi; uwsgi_cache_key $request_id; uwsgi_cache_valid 1h;
                limit_rate 200; uwsgi_pass {address};
            }}""")
        # The request, the client's status, and whether nginx reads on.
        cases = (
            ("/", 'If-Match: "other"', 412, False),
            ("/", "If-Unmodified-Since: Mon, 01 Jan 2001 00:00:00 GMT", 412, False),
            ("/", "Range: bytes=999999-", 416, False),
            ("/second", 'If-Match: "other"', 200, False),
            ("/", "Range: bytes=0-9", 206, True),
            ("/unbuffered", "Range: bytes=0-9", 206, True),
            ("/slow", 'If-Match: "other"', 412, True),
        )
        for count, (target, header, status, reads_on) in enumerate(cases, 1):
            reader, writer = await self.nginx.connect()
            with contextlib.closing(writer):
                writer.write(f"GET {target} HTTP/1.1\r\nHost: a\r\n{header}\r\n\r\n".encode())
                self.assertIn(b" %d " % status, await reader.readline())
                from_nginx, to_nginx = await asked.get()
                if reads_on:
                    self.assertEqual((await self.nginx.snapshot())["in_flight"], 1, target)
                    writer.close()
                    await self.nginx.snapshot()
                    to_nginx.write(bytes(1 << 16))
                with contextlib.suppress(ConnectionError):
                    await asyncio.wait_for(from_nginx.read(), PATIENCE)
                await self.expect(in_flight=0, completed=count, abandoned=0)

    async def test_includes(self) -> None:
        page = b'<!--#include virtual="/?do=hold"-->'
        proxy = await self.answering(response(length=len(page)) + page)
        (self.nginx.folder / "own").write_bytes(page)
        await self.start(f"""ssi_types *;
            location / {{ {PROXY} }}
            location /proxied {{ ssi on; {proxy} }}
            location /own {{ ssi on; {API} }}""")
        held = await self.hold(1, "/proxied")
        await self.expect(completed=1, in_flight=0)
        # For a page that nginx makes by itself, the includes are the work.
        held += await self.hold(1, "/own")
        await self.expect(completed=1, in_flight=1)
        self.assertEqual(await self.finish(held), [200, 200])
        await self.expect(completed=2, in_flight=0)

    async def test_later_slices(self) -> None:
        async def part(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            span = "0-1" if b"bytes=0-1" in await reader.readuntil(b"\r\n\r\n") else "2-3"
            if span == "2-3":
                self.backend.holders.append(0)
                await self.backend.release.wait()
            writer.write(response(206, f"Content-Range: bytes {span}/4\r\n") + b"ok")

        await self.start(f"""location / {{
            slice 2; proxy_set_header Range $slice_range;
            proxy_pass http://127.0.0.1:{await self.backend.listen(part)};
        }}""")
        held = await self.hold(1, "/sliced")
        await self.expect(completed=1, in_flight=0)
        self.assertEqual(await self.finish(held), [200])
        await self.logged("/sliced 200 COMPLETED")
