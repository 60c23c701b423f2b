"""HAProxy, with a master process so that it can reload."""

import os
import re
import signal
from pathlib import Path

from .proxy import Proxy
from .wait import until

HAPROXY = os.environ.get("HAPROXY", "/usr/sbin/haproxy")
MODULES = Path("build/haproxy").resolve()


class Haproxy(Proxy):
    """A control is lines of the backend, after any global line and a semicolon."""

    def command(self) -> list[str]:
        return [HAPROXY, "-W", "-db", "-f", str(self.folder / "haproxy.cfg")]

    def check_command(self) -> list[str]:
        return [*self.command(), "-c"]

    def gated(self, settings: str) -> str:
        return f"""setenv bdq_gate_api '{settings}';filter lua.bdq_gate_api
            http-request deny status 503 hdr Retry-After %[var(txn.bdq_retry_after)] \
            if {{ var(txn.bdq_retry_after) -m found }}"""

    def limited(self, limit: int) -> str:
        return f"http-request deny status 503 if {{ be_conn gt {limit} }}"

    def site(self, control: str) -> None:
        declaration, _, rules = control.rpartition(";")
        (self.folder / "haproxy.cfg").write_text(f"""
            global
                nbthread {self.workers}
                maxconn 4000
                {declaration}
                lua-prepend-path {MODULES}/?.so cpath
                lua-load-per-thread {MODULES}/bdq_gate.lua
            defaults
                mode http
                option abortonclose
                retries 0
                timeout connect 5s
                timeout client 60s
                timeout server 60s
            frontend site
                bind 127.0.0.1:{self.port}
                http-request return status 204 if {{ path /ready }}
                http-request use-service lua.bdq_gate_metrics if {{ path /metrics }}
                http-request set-var(txn.bdq_priority) req.hdr(x-priority)
                default_backend api
            backend api
                {rules}
                http-request set-timeout server 100ms if {{ path /timeout }}
                server app 127.0.0.1:{self.backend_port}
""")

    async def ask_to_reload(self) -> None:
        """The master ignores the signal until it has started again after the last load."""
        assert self.master
        status = Path(f"/proc/{self.master.pid}/status")

        def is_listening() -> bool:
            masks = dict(re.findall(r"Sig(Cgt|Blk):\s+(\w+)", status.read_text()))
            caught = int(masks["Cgt"], 16) & ~int(masks["Blk"], 16)
            return "Loading" in self.log("output") and bool(caught >> (signal.SIGUSR2 - 1) & 1)

        await until("the master", is_listening)
        self.signal(signal.SIGUSR2)

    async def renew(self) -> None:
        notice = "Loading success"
        expected = max(self.log("output").count(notice), 1) + 1
        await self.ask_to_reload()
        await until("the reload", lambda: self.log("output").count(notice) >= expected)
