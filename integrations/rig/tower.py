"""A reverse proxy built on axum, from integrations/tower/proxy."""

import os
from pathlib import Path

from .proxy import Proxy

BUILDS = Path(os.environ.get("TOWER_DIR", "target/tower"))


class Tower(Proxy):
    """A control is words of its command line."""

    profile = "debug"

    def command(self) -> list[str]:
        program = BUILDS / self.profile / "bdq-tower-proxy"
        ports = [str(self.port), str(self.backend_port)]
        return ["env", f"TOKIO_WORKER_THREADS={self.workers}", str(program), *ports, *self.words]

    def gated(self, settings: str) -> str:
        return settings

    def limited(self, limit: int) -> str:
        return f"rival=fixed limit={limit}"

    def site(self, control: str) -> None:
        self.words = control.split()


class TunedTower(Tower):
    """Built with optimization, and with the rivals."""

    profile = "release"
