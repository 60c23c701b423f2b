"""What a gate that rejects nothing costs a proxy, under wrk, before a backend that does no work."""

import os
import random
import re
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .envoy import Envoy
from .nginx import Nginx
from .proxy import Proxy
from .tower import Tower

# Two copies of one proxy can differ by 3% for as long as they run, so each is started many times.
LAUNCHES = 15
ROUNDS = 2
SETTINGS = "deadline=1000ms servers=64"


def processor_seconds(pid: int) -> float:
    """Of a process, its threads and its children."""
    seconds = 0.0
    for thread in Path(f"/proc/{pid}/task").iterdir():
        try:
            times, children = [(thread / name).read_text() for name in ("schedstat", "children")]
        except (FileNotFoundError, ProcessLookupError):
            continue  # A proxy that has just started may have a thread that ends at once.
        seconds += int(times.split()[0]) / 1e9
        seconds += sum(processor_seconds(int(child)) for child in children.split())
    return seconds


def seconds_a_request(proxy: Proxy) -> float:
    assert proxy.master
    before = processor_seconds(proxy.master.pid)
    command = ["wrk", "-t1", "-c32", "-d1s", "-HX-Priority: 0", f"http://127.0.0.1:{proxy.port}/"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in output, output
    return (processor_seconds(proxy.master.pid) - before) / int(
        re.findall(r"(\d+) requests in", output)[0]
    )


async def compare(kind: type[Proxy], backend: Nginx, control: str, core: int) -> list[list[float]]:
    """Each round's processor time for a request, without the control and with it."""
    cores = os.sched_getaffinity(0)
    with kind(backend.port) as plain, kind(backend.port) as controlled:
        plain.workers = controlled.workers = 1
        plain.site("")
        controlled.site(control)
        # Both run at once on one core, so that a slow moment of the machine is shared.
        os.sched_setaffinity(0, [core])
        for proxy in random.sample([plain, controlled], 2):
            await proxy.launch()
        os.sched_setaffinity(0, cores)
        with ThreadPoolExecutor(2) as pool:
            return [list(pool.map(seconds_a_request, (plain, controlled))) for _ in range(ROUNDS)]


async def report(kind: type[Proxy]) -> None:
    """A proxy with a core to itself peaks at one request in its processor time for one."""
    with kind() as proxy:
        controls = {"The gate": proxy.gated(SETTINGS)}
        if isinstance(proxy, Envoy):
            controls["A module that does nothing"] = proxy.gated(f"{SETTINGS} cluster=unused")
        elif isinstance(proxy, Tower):
            controls["The gate around the whole router"] = f"{SETTINGS} around=router"
            controls["A layer that does nothing"] = "rival=none"
    first, *others = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, others or [first])
    with Nginx() as backend:
        backend.workers = 1
        await backend.start("access_log off; keepalive_requests 1000000; return 200 ok;")
        for name, control in controls.items():
            rounds = []
            for _ in range(LAUNCHES):
                rounds += await compare(kind, backend, control, first)
            low, middle, high = statistics.quantiles(1 - bare / full for bare, full in rounds)
            peak = 1 / statistics.median(bare for bare, _ in rounds)
            print(
                f"\n{name} takes {middle:.1%} off a peak of {peak:,.0f} requests a second", end=" "
            )
            print(f"(quartiles: {low:.1%} and {high:.1%}).")
