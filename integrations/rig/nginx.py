"""nginx, with the module loaded."""

import os
import re
import signal
import subprocess
from pathlib import Path

from .proxy import Proxy
from .wait import until

NGINX = os.environ.get("NGINX_BINARY", "/usr/sbin/nginx")
MODULE = Path(os.environ.get("NGINX_MODULE", "build/ngx_http_bdq_gate_module.so")).resolve()
FIELDS = (
    *("admitted", "rejected", "completed", "abandoned", "late", "limit", "in_flight", "lost"),
    *("arrival_rate", "service_rate", "p_block", "p_late", "mean_wait", "retry_after"),
)
# `return` answers before the gate is asked, so a location with this only reads it.
SNAPSHOT = 'return 200 "' + " ".join(f"$bdq_gate_{field}" for field in FIELDS) + '";'


def version() -> tuple[int, ...]:
    banner = subprocess.run([NGINX, "-v"], capture_output=True, text=True, check=True).stderr
    return tuple(map(int, re.findall(r"\d+", banner)[:3]))


class Nginx(Proxy):
    main = ""  # more directives for the outermost block

    def command(self) -> list[str]:
        return [NGINX, "-p", str(self.folder), "-c", "nginx.conf", "-e", "stderr"]

    def check_command(self) -> list[str]:
        return [*self.command(), "-t"]

    def gated(self, settings: str) -> str:
        dry_run = "on" if "dry_run=on" in settings else "off"
        return f"""bdq_gate {settings.replace("dry_run=on", "")}; bdq_gate_dry_run {dry_run};
            bdq_gate_priority $http_x_priority; bdq_gate_log_level info;"""

    def limited(self, limit: int) -> str:
        return f"limit_conn all {limit}; limit_conn_log_level info;"

    def site(self, control: str) -> None:
        self.configure(
            f"""{control} access_log off; keepalive_requests 1000000;
            proxy_http_version 1.1; proxy_set_header Connection "";
            location / {{ proxy_pass http://kept; }}
            location /timeout {{ proxy_read_timeout 100ms; proxy_pass http://kept; }}
            location /metrics {{ bdq_gate_metrics; }}""",
            f"""limit_conn_zone $server_port zone=all:64k;
            upstream kept {{ server 127.0.0.1:{self.backend_port}; keepalive 256; }}""",
        )

    def configure(self, server: str, http: str = "") -> None:
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (self.folder / "nginx.conf").write_text(f"""
            load_module "{MODULE}";
            {"user root;" if os.geteuid() == 0 else ""}
            daemon off; pid nginx.pid; error_log error.log notice;
            worker_processes {self.workers}; {self.main}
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

    async def start(self, server: str, http: str = "") -> None:
        self.configure(server, http)
        await self.launch()

    async def renew(self) -> None:
        """Returns once the old workers accept no more."""
        notice = "gracefully shutting down"
        expected = self.log("error").count(notice) + self.workers
        self.signal(signal.SIGHUP)
        await until("the reload", lambda: self.log("error").count(notice) >= expected)

    async def reload(self, server: str, http: str = "") -> None:
        self.configure(server, http)
        await self.renew()

    async def snapshot(self, target: str = "/snapshot") -> dict[str, float]:
        return dict(zip(FIELDS, map(float, (await self.get(target)).body.split()), strict=True))
