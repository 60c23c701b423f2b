"""A private proxy in a folder of its own, and a client for it."""

import abc
import asyncio
import contextlib
import os
import re
import resource
import signal
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from .wait import PATIENCE, polls


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclass
class Reply:
    status: int  # 0 if the connection closed first
    headers: dict[str, str]  # by names in lower case
    body: bytes


class Proxy(abc.ABC):
    """Its site passes everything to the backend but /ready, with a short timeout for /timeout.

    The header X-Priority gives a request's class.
    """

    workers = 3

    def __init__(self, backend_port: int = 1) -> None:
        self.temporary = tempfile.TemporaryDirectory(prefix="bdq-proxy-")
        self.folder = Path(self.temporary.name)
        self.backend_port = backend_port
        self.master: subprocess.Popen[bytes] | None = None
        self.port = free_port()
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

    @abc.abstractmethod
    def gated(self, settings: str) -> str:
        """The control that puts a gate with these settings before the backend."""

    @abc.abstractmethod
    def limited(self, limit: int) -> str:
        """The control that turns requests away past a fixed number in flight."""

    @abc.abstractmethod
    def site(self, control: str) -> None:
        """Writes the configuration."""

    @abc.abstractmethod
    def command(self) -> list[str]: ...

    def check_command(self) -> list[str]:
        return self.command()

    def check(self) -> subprocess.CompletedProcess[str]:
        """Has the program look at its configuration."""
        return subprocess.run(
            self.check_command(), capture_output=True, text=True, timeout=PATIENCE, check=False
        )

    async def launch(self, target: str = "/ready") -> None:
        """In a process group of its own, for __exit__ to end. It stops if this process dies."""
        command = ["setpriv", "--pdeathsig", "TERM", *self.command()]
        with (self.folder / "output.log").open("w") as output:
            self.master = subprocess.Popen(  # noqa: ASYNC220 - it returns at once
                command, start_new_session=True, stdout=output, stderr=output
            )
        async for _ in polls("the proxy to start"):
            assert self.master.poll() is None, self.log("output")
            with contextlib.suppress(OSError):
                if (await self.get(target)).status in (200, 204):
                    return

    def signal(self, number: int) -> None:
        assert self.master
        self.master.send_signal(number)

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text()

    async def connect(self, port: int = 0) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        return await asyncio.open_connection("127.0.0.1", port or self.port)

    async def get(
        self, target: str, method: str = "GET", headers: str = "", port: int = 0
    ) -> Reply:
        reader, writer = await self.connect(port)
        data = b""
        with contextlib.closing(writer), contextlib.suppress(ConnectionResetError):
            head = f"{method} {target} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n{headers}\r\n"
            writer.write(head.encode())
            async with asyncio.timeout(3 * PATIENCE):
                data = await reader.read()
        if not data:
            return Reply(0, {}, b"")
        top, _, body = data.partition(b"\r\n\r\n")
        first, *lines = top.decode().lower().split("\r\n")
        return Reply(int(first.split()[1]), dict(line.split(": ", 1) for line in lines), body)

    async def counts(self) -> dict[str, float]:
        """The metrics of the one gate."""
        page = (await self.get("/metrics")).body.decode()
        found = re.findall(r'^bdq_gate_(\w+?)(?:_total)?\{gate=".*"\} (\S+)$', page, re.MULTILINE)
        return {name: float(value) for name, value in found}

    def sample(self, text: str) -> str:
        """A configuration from the manual, on this rig's ports."""
        ports = {"8080": self.port, "9000": self.backend_port}
        return re.sub(r"\b(8080|9000)\b", lambda match: str(ports[match[1]]), text)
