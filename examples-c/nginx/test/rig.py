"""A private nginx on loopback, and a client for it."""

import asyncio
import contextlib
import os
import resource
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

NGINX = os.environ.get("NGINX_BINARY", "/usr/sbin/nginx")
MODULE = Path(os.environ.get("NGINX_MODULE", "build/ngx_http_bdq_gate_module.so")).resolve()
WORKERS = 3
PATIENCE = 20.0
FIELDS = (
    *("admitted", "rejected", "completed", "abandoned", "late", "limit", "in_flight", "lost"),
    *("arrival_rate", "service_rate", "p_block", "p_late", "mean_wait", "retry_after"),
)
# `return` answers before the gate is asked, so a location with this only reads it.
SNAPSHOT = 'return 200 "' + " ".join(f"$bdq_gate_{field}" for field in FIELDS) + '";'


async def polls(what: object) -> AsyncIterator[None]:
    """Yields until the caller's loop ends, and fails if that takes too long."""
    end = time.monotonic() + PATIENCE
    while time.monotonic() < end:
        yield
        await asyncio.sleep(0.01)
    raise AssertionError(f"timed out waiting for {what}")


async def until(what: str, holds: Callable[[], object]) -> None:
    async for _ in polls(what):
        if holds():
            return


@dataclass
class Reply:
    status: int  # 0 if the connection closed first
    headers: dict[str, str]
    body: bytes


class Nginx:
    def __init__(self, backend_port: int = 1) -> None:
        self.temporary = tempfile.TemporaryDirectory(prefix="bdq-nginx-")
        self.folder = Path(self.temporary.name)
        self.backend_port = backend_port
        self.master: subprocess.Popen[bytes] | None = None
        self.command = [NGINX, "-p", str(self.folder), "-c", "nginx.conf", "-e", "stderr"]
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 16384), most))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.master:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.master.pid, signal.SIGKILL)
            self.master.wait()
        self.temporary.cleanup()

    def configure(self, server: str, http: str = "") -> None:
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (self.folder / "nginx.conf").write_text(f"""
            load_module "{MODULE}";
            {"user root;" if os.geteuid() == 0 else ""}
            daemon off; pid nginx.pid; error_log error.log notice;
            worker_processes {WORKERS};
            events {{ worker_connections 4096; }}
            http {{
                {" ".join(f"{kind}_temp_path {kind};" for kind in kinds)}
                log_format verdicts "$request_uri $status $bdq_gate_status";
                access_log access.log verdicts;
                upstream backend {{ server 127.0.0.1:{self.backend_port}; }}
                proxy_set_header X-Worker $pid;
                server {{
                    listen 127.0.0.1:{self.port} reuseport;
                    root .;
                    location = /ready {{ return 204; }}
                    {server}
                }}
                {http}
            }}""")

    def check(self) -> subprocess.CompletedProcess[str]:
        command = [*self.command, "-t"]
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)

    def spawn(self) -> subprocess.Popen[bytes]:
        """In a process group of its own, for __exit__ to end. It stops if this process dies."""
        command = ["setpriv", "--pdeathsig", "TERM", *self.command]
        return subprocess.Popen(command, start_new_session=True)

    async def start(self, server: str, http: str = "") -> None:
        self.configure(server, http)
        self.master = self.spawn()
        async for _ in polls("nginx to start"):
            assert self.master.poll() is None, "nginx did not start"
            with contextlib.suppress(OSError):
                if (await self.get("/ready")).status == 204:
                    return

    def signal(self, number: int) -> None:
        assert self.master
        self.master.send_signal(number)

    async def reload(self, server: str, http: str = "") -> None:
        """Returns once the old workers accept no more."""
        notice = "gracefully shutting down"
        expected = self.log("error").count(notice) + WORKERS
        self.configure(server, http)
        self.signal(signal.SIGHUP)
        await until("the reload", lambda: self.log("error").count(notice) >= expected)

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text()

    async def connect(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        return await asyncio.open_connection("127.0.0.1", self.port)

    async def get(self, target: str, method: str = "GET") -> Reply:
        reader, writer = await self.connect()
        data = b""
        with contextlib.closing(writer), contextlib.suppress(ConnectionResetError):
            writer.write(f"{method} {target} HTTP/1.0\r\n\r\n".encode())
            async with asyncio.timeout(3 * PATIENCE):
                data = await reader.read()
        if not data:
            return Reply(0, {}, b"")
        head, _, body = data.partition(b"\r\n\r\n")
        first, *lines = head.decode().split("\r\n")
        return Reply(int(first.split()[1]), dict(line.split(": ", 1) for line in lines), body)

    async def snapshot(self, target: str = "/snapshot") -> dict[str, float]:
        return dict(zip(FIELDS, map(float, (await self.get(target)).body.split()), strict=True))
