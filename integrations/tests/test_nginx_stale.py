"""A page that the cache would keep up through a backend's failure stays up through a rejection."""

import asyncio

from nginx_case import GATED, PROXY, Case, zone
from rig import protocols
from rig.backend import Talk, response
from rig.wait import polls

FAILURES = ("error", "timeout", "http_429", "http_500", "http_502", "http_503", "http_504")
OTHERS = ("off", "updating", "http_404")


def answer_head(answer: bytes, end: bytes = b"\r\n\r\n") -> Talk:
    async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await reader.readuntil(end)
        writer.write(answer)

    return talk


class Stale(Case):
    async def site(self) -> str:
        lenient = response(header="Cache-Control: max-age=1, stale-if-error=600\r\n") + b"ok"
        port = await self.backend.listen(answer_head(lenient))
        site = f"""{GATED} bdq_gate zone=api;
            add_header X-Cache "$upstream_cache_status,$upstream_status" always;
            proxy_cache proxy; proxy_cache_valid 200 404 1s; proxy_cache_lock on;
            location /lenient {{ proxy_pass http://127.0.0.1:{port}; }}
            location /variable {{
                proxy_cache_use_stale error updating;
                proxy_pass http://127.0.0.1:{self.backend.port}$uri;
            }}"""
        for cause in FAILURES + OTHERS:
            site += f"location /{cause} {{ proxy_cache_use_stale {cause}; {PROXY} }}"
        for kind, talk in {
            "fastcgi": protocols.fastcgi(200),
            "uwsgi": protocols.uwsgi(200),
            "scgi": answer_head(b"Status: 200\r\n\r\nok", b","),
        }.items():
            site += f"""location /{kind} {{
                {kind}_cache {kind}; {kind}_cache_key $uri; {kind}_cache_valid 1s;
                {kind}_cache_use_stale http_503;
                {kind}_pass 127.0.0.1:{await self.backend.listen(talk)};
            }}"""
        return site

    async def seen(self, target: str, method: str = "GET") -> tuple[int, str, bool]:
        reply = await self.nginx.get(target, method)
        return reply.status, reply.headers["x-cache"], "retry-after" in reply.headers

    async def test_a_rejection_gets_the_expired_page(self) -> None:
        kinds = ("fastcgi", "uwsgi", "scgi")
        caches = [f"{k}_cache_path {k}-cache keys_zone={k}:64k;" for k in ("proxy", *kinds)]
        await self.nginx.start(await self.site(), zone(1) + "".join(caches))
        stale = {f"/{name}": 200 for name in (*FAILURES, *kinds, "lenient", "variable")}
        stale["/error?do=404"] = 404
        refused = [f"/{name}" for name in OTHERS]
        for target in (*stale, *refused):
            await self.status(target)
        await asyncio.sleep(2.1)

        held = await self.hold()
        for target, status in stale.items():
            for method in ("GET", "HEAD"):
                self.assertEqual(await self.seen(target, method), (status, "stale,", False), target)
            await self.logged(f"{target} {status} REJECTED")
        self.assertEqual((await self.nginx.get("/error")).body, b"ok")
        for target in refused:
            self.assertEqual(await self.seen(target), (503, "expired,", True), target)
        self.assertEqual(await self.seen("/error?new"), (503, "miss,", True))
        await self.expect(rejected=2 * len(stale) + len(refused) + 2, abandoned=0, in_flight=1)

        # No entry is left marked as being updated, and no server as failed.
        await self.finish(held)
        for target, status in (stale | dict.fromkeys(refused, 200)).items():
            self.assertEqual(await self.seen(target), (status, f"expired,{status}", False), target)
        self.assertNotIn("upstream", self.nginx.log("error"))

    async def start_cached(self, site: str) -> None:
        cache = "proxy_cache_path cache keys_zone=pages:64k;"
        await self.nginx.start(
            f"""{GATED} bdq_gate zone=api; proxy_cache pages; proxy_cache_valid 200 206 1s;
            add_header X-Cache "$upstream_cache_status,$upstream_status" always; {site}""",
            zone(1) + cache,
        )

    async def test_a_background_update_never_asks_even_in_an_if_block(self) -> None:
        await self.start_cached(f"""
            proxy_cache_use_stale updating; proxy_cache_background_update on;
            location /if {{ if ($uri) {{ set $matched 1; }} {PROXY} }}
            location /then {{ if ($uri) {{ set $matched 1; }} post_action @after; {PROXY} }}
            location @after {{ return 204; }}""")
        targets = ("/if", "/then")
        for target in targets:
            await self.status(target)
        await asyncio.sleep(2.1)
        held = await self.hold()
        for target in targets:
            async for _ in polls(f"{target} to be updated"):
                if await self.seen(target) == (200, "hit,", False):
                    break
        await self.expect(admitted=3, rejected=0)
        await self.finish(held)

    async def test_a_sliced_file_is_refused_and_a_fallback_is_not(self) -> None:
        part = response(206, "Content-Range: bytes 0-1/2\r\n") + b"ok"
        port = await self.backend.listen(answer_head(part))
        await self.start_cached(f"""
            proxy_cache_use_stale error;
            location /sliced {{
                slice 2; proxy_set_header Range $slice_range; proxy_pass http://127.0.0.1:{port};
            }}
            location /failing {{ bdq_gate off; error_page 502 = /page?; {PROXY} }}
            location /page {{ {PROXY} }}""")
        self.assertEqual([await self.status(target) for target in ("/sliced", "/page")], [200] * 2)
        await asyncio.sleep(2.1)
        held = await self.hold()
        self.assertEqual(await self.seen("/sliced"), (503, "expired,", True))
        self.assertEqual(await self.seen("/failing?do=close"), (200, "stale,502", False))
        await self.finish(held)
