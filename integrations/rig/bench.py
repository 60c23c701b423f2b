"""Races the gate, in a real proxy, against that proxy's own limits. Then measures what it costs."""

import argparse
import asyncio
import heapq
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from . import overhead
from .backend import Backend, Servers
from .envoy import Envoy
from .haproxy import Haproxy
from .load import Job, Outcome, drive, score, traffic
from .nginx import Nginx
from .proxy import Proxy
from .tower import TunedTower

PROXIES: dict[str, type[Proxy]] = {
    "nginx": Nginx,
    "envoy": Envoy,
    "haproxy": Haproxy,
    "tower": TunedTower,
}
SERVERS = 8
WORK = 0.040
DEADLINE = 0.600
RATE = 2 * SERVERS / WORK
TOLD = f"deadline={DEADLINE * 1000:.0f}ms"


@dataclass
class Scenario:
    jobs: list[Job]
    slow_from: float = float("inf")
    delay: float = 0

    def servers(self, start: float) -> Servers:
        servers = Servers(SERVERS)
        servers.slow_from, servers.delay = start + self.slow_from, self.delay
        return servers

    def replay(self, limit: int) -> list[Outcome]:
        """What a fixed limit would do, in simulated time."""
        servers = self.servers(0)
        in_flight: list[float] = []
        outcomes = []
        for job in self.jobs:
            while in_flight and in_flight[0] <= job.at:
                heapq.heappop(in_flight)
            if len(in_flight) < limit:
                finish = servers.finish_time(job.at, job.work)
                heapq.heappush(in_flight, finish)
                outcomes.append(Outcome(job, 200, finish - job.at))
        return outcomes

    def best_limit(self) -> int:
        """The limit with the most on time and at most 1% late."""

        def merit(limit: int) -> tuple[bool, int]:
            on_time, late = score(self.replay(limit), DEADLINE)
            return late <= 0.01, on_time

        return max(range(1, 200), key=merit)


def controls(proxy: Proxy, scenario: Scenario) -> dict[str, str]:
    found = {
        "a fixed limit, with hindsight": proxy.limited(scenario.best_limit()),
        "the gate": proxy.gated(TOLD),
    }
    if isinstance(proxy, Nginx):
        healthy = Scenario(scenario.jobs).best_limit()
        found["`limit_conn`, tuned on the healthy backend"] = proxy.limited(healthy)
    elif isinstance(proxy, Envoy):
        found["`adaptive_concurrency`"] = proxy.adaptive()
    elif isinstance(proxy, Haproxy):
        # As many as keep the servers busy, and half of the time that is left for the line.
        most, wait = SERVERS * (1 + scenario.delay / WORK), (DEADLINE - scenario.delay - WORK) / 2
        found["`maxconn` with `timeout queue`"] = (
            f"default-server maxconn {most:.0f}\ntimeout queue {wait * 1000:.0f}ms"
        )
    else:
        found["`tower-acc`, Vegas"] = "rival=vegas"
        found["`tower-resilience-adaptive`, AIMD"] = f"rival=aimd {TOLD}"
        found["`little-loadshedder`"] = f"rival=little {TOLD}"
    return found


async def run(kind: type[Proxy], control: str, scenario: Scenario) -> tuple[int, float]:
    async with Backend(SERVERS) as backend:
        with kind(backend.port) as proxy:
            proxy.site(control)
            await proxy.launch()
            backend.servers = scenario.servers(asyncio.get_running_loop().time())
            return score(await drive(proxy, scenario.jobs, give_up=3 * DEADLINE), DEADLINE)


def race(kind: type[Proxy], scenario: Scenario) -> dict[str, tuple[int, float]]:
    with kind() as proxy:
        entrants = controls(proxy, scenario)
    return {name: asyncio.run(run(kind, control, scenario)) for name, control in entrants.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proxy", choices=PROXIES)
    parser.add_argument("--phase", type=float, default=20, help="half the seconds of a run")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=("race", "cost"))
    options = parser.parse_args()
    kind = PROXIES[options.proxy]
    if options.only != "race" and not shutil.which("wrk"):
        parser.error("measuring the cost needs wrk: install it, or give --only race")

    if options.only != "cost":
        jobs = traffic(RATE, 2 * options.phase, WORK, options.seed)
        scenarios = [Scenario(jobs, slow_from=options.phase), Scenario(jobs, delay=DEADLINE / 2)]
        with ProcessPoolExecutor(2) as pool:
            results = list(pool.map(race, [kind] * 2, scenarios))
        print("| proxy | control | slows: on time | late | far away: on time | late |")
        print("| --- | --- | ---: | ---: | ---: | ---: |")
        for name in results[0]:
            cells = [
                f"{of[name][0] / next(iter(of.values()))[0]:.1%} | {of[name][1]:.1%}"
                for of in results
            ]
            print(f"| {options.proxy} | {name} |", " | ".join(cells), "|", flush=True)
    if options.only != "race":
        asyncio.run(overhead.report(kind))


if __name__ == "__main__":
    main()
