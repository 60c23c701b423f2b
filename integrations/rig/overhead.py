"""What a gate that rejects nothing costs a proxy, under wrk, before a backend that does no work."""

import os
import re
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .nginx import Nginx
from .proxy import Proxy

ROUNDS = 15


def processor_seconds(pid: int) -> float:
    """Of a process, its threads and its children."""
    threads = list(Path(f"/proc/{pid}/task").iterdir())
    own = sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9
    children = [child for thread in threads for child in (thread / "children").read_text().split()]
    return own + sum(processor_seconds(int(child)) for child in children)


def seconds_a_request(proxy: Proxy) -> float:
    assert proxy.master
    before = processor_seconds(proxy.master.pid)
    command = ["wrk", "-t1", "-c32", "-d1s", "-HX-Priority: 0", f"http://127.0.0.1:{proxy.port}/"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in output, output
    return (processor_seconds(proxy.master.pid) - before) / int(
        re.findall(r"(\d+) requests in", output)[0]
    )


async def report(kind: type[Proxy]) -> None:
    """A proxy with a core to itself peaks at one request in its processor time for one."""
    first, *others = sorted(os.sched_getaffinity(0))
    with Nginx() as backend, kind(backend.port) as plain, kind(backend.port) as gated:
        backend.workers = plain.workers = gated.workers = 1
        plain.site("")
        gated.site(gated.gated("deadline=1000ms servers=64"))
        os.sched_setaffinity(0, [first])
        await plain.launch()
        await gated.launch()
        os.sched_setaffinity(0, others or [first])
        await backend.start("access_log off; keepalive_requests 1000000; return 200 ok;")
        # Both run at once on one core, so that a slow moment of the machine is shared.
        with ThreadPoolExecutor(2) as pool:
            rounds = [list(pool.map(seconds_a_request, (plain, gated))) for _ in range(ROUNDS)]
    low, middle, high = statistics.quantiles(
        1 - without / with_gate for without, with_gate in rounds
    )
    peak = 1 / statistics.median(without for without, _ in rounds)
    print(f"\nThe gate takes {middle:.1%} off a peak of {peak:,.0f} requests a second", end=" ")
    print(f"(quartiles: {low:.1%} and {high:.1%}).")
