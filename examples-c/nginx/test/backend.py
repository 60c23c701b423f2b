"""A backend on loopback. The query's `do` says how it answers."""

import asyncio
import contextlib
import heapq
from typing import Self
from urllib.parse import parse_qsl, urlsplit

BIG = 16 << 20


def response(status: int = 200, header: str = "", length: int = 2) -> bytes:
    return f"HTTP/1.1 {status} -\r\n{header}Content-Length: {length}\r\n\r\n".encode()


ANSWERS = {
    "ok": response() + b"ok",
    "404": response(404) + b"no",
    "500": response(500) + b"no",
    "empty": response(204, length=0),
    "close": b"",
    "truncate": response(length=100) + b"short",
    "accel": response(header="X-Accel-Redirect: /page\r\n") + b"ok",
    "include": response(length=29) + b'<!--#include virtual="/"-->\r\n',
}


class Servers:
    """Servers with one line, first come first served. They keep a timetable and burn no CPU."""

    def __init__(self, count: int) -> None:
        self.free_at = [0.0] * count
        self.slow_from = float("inf")

    def finish_time(self, now: float, work: float) -> float:
        start = max(now, self.free_at[0])
        finish = start + work * (3 if start >= self.slow_from else 1)
        heapq.heapreplace(self.free_at, finish)
        return finish


class Backend:
    def __init__(self, servers: int) -> None:
        self.servers = Servers(servers)
        self.holders: list[int] = []  # the nginx worker of each request with do=hold
        self.release = asyncio.Event()
        self.tasks: set[asyncio.Task[None]] = set()

    async def __aenter__(self) -> Self:
        self.server = await asyncio.start_server(self.accept, "127.0.0.1", 0, backlog=1024)
        self.port = self.server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_: object) -> None:
        self.server.close()
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self.serve(reader, writer))
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.closing(writer), contextlib.suppress(OSError, EOFError):
            head = (await reader.readuntil(b"\r\n\r\n")).decode()
            query = dict(parse_qsl(urlsplit(head.split()[1]).query))
            action = query.get("do", "ok")
            if action == "hold":
                self.holders.append(int(head.split("X-Worker: ")[1].split()[0]))
                await self.release.wait()
            elif action == "work":
                # A request whose client leaves keeps its place in the timetable.
                now = asyncio.get_running_loop().time()
                finish = self.servers.finish_time(now, float(query["seconds"]))
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(reader.read(), finish - now)
            elif action == "upgrade":
                writer.write(response(101, "Connection: upgrade\r\nUpgrade: test\r\n", 0))
                await reader.read()
                return
            if action == "big":
                writer.write(response(length=BIG) + bytes(BIG))
            else:
                writer.write(ANSWERS.get(action, ANSWERS["ok"]))
            await writer.drain()
