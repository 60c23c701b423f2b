"""Compares the gate with limit_conn in nginx, as the backend slows threefold half way."""

import argparse
import asyncio
import heapq

from backend import Backend, Servers
from load import Job, Outcome, drive, score, traffic
from rig import Nginx

SERVERS = 8
WORK = 0.040
DEADLINE = 0.600
RATE = 2 * SERVERS / WORK


def replay(jobs: list[Job], limit: int, slow_from: float) -> list[Outcome]:
    """What limit_conn would do, in simulated time."""
    servers = Servers(SERVERS)
    servers.slow_from = slow_from
    in_flight: list[float] = []
    outcomes = []
    for job in jobs:
        while in_flight and in_flight[0] <= job.at:
            heapq.heappop(in_flight)
        if len(in_flight) < limit:
            finish = servers.finish_time(job.at, job.work)
            heapq.heappush(in_flight, finish)
            outcomes.append(Outcome(job, 200, finish - job.at))
    return outcomes


def best_limit(jobs: list[Job], slow: bool) -> int:
    """The limit with the most on time and at most 1% late, for one phase's jobs alone."""

    def merit(limit: int) -> tuple[bool, int]:
        on_time, late = score(replay(jobs, limit, 0 if slow else float("inf")), DEADLINE)
        return late <= 0.01, on_time

    return max(range(1, 200), key=merit)


async def run(control: str, jobs: list[Job], phase: float) -> list[Outcome]:
    async with Backend(SERVERS) as backend:
        with Nginx(backend.port) as nginx:
            await nginx.start(
                f"access_log off; location / {{ {control} proxy_pass http://backend; }}",
                """limit_conn_zone $server_port zone=all:64k;
                limit_conn_log_level info; bdq_gate_log_level info;""",
            )
            backend.servers.slow_from = asyncio.get_running_loop().time() + phase
            return await drive(nginx, jobs, give_up=3 * DEADLINE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phase", type=float, default=20, help="seconds in each phase")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    phase = options.phase

    jobs = traffic(RATE, 2 * phase, WORK, options.seed)
    fast = best_limit([job for job in jobs if job.at < phase], slow=False)
    slow = best_limit([job for job in jobs if job.at >= phase], slow=True)
    controls = {
        "none": "",
        f"`limit_conn` {fast}, best when fast": f"limit_conn all {fast};",
        f"`limit_conn` {slow}, best when slow": f"limit_conn all {slow};",
        "`bdq_gate`": f"bdq_gate deadline={DEADLINE * 1000:.0f}ms servers={SERVERS};",
    }
    print("| control | fast: on time | fast: late | slow: on time | slow: late | all: late |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name, control in controls.items():
        outcomes = asyncio.run(run(control, jobs, phase))
        cells = [name]
        for is_slow in (False, True):
            on_time, late = score([o for o in outcomes if (o.job.at >= phase) == is_slow], DEADLINE)
            cells += [f"{on_time:,}", f"{late:.1%}"]
        print("|", " | ".join(cells), f"| {score(outcomes, DEADLINE)[1]:.1%} |", flush=True)


if __name__ == "__main__":
    main()
