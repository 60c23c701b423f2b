"""Times `bdq fit` against awk summing one column, on logs of 1 and 10 million lines."""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROUNDS = 3


def nginx(now: float, duration: float) -> str:
    stamp = time.strftime("%d/%b/%Y:%H:%M:%S", time.gmtime(now))
    request = f'"GET /item/{random.getrandbits(20)} HTTP/1.1" 200 512 "-" "curl/8"'
    return f"192.0.2.1 - - [{stamp} +0000] {request} {duration:.3f}\n"


def csv(now: float, duration: float) -> str:
    return f"{now:.4f},{duration:.4f}\n"


def write(path: Path, header: str, line: Callable[[float, float], str], lines: int) -> None:
    now, rate = 1.7e9, 100.0
    with path.open("w") as log:
        log.write(header)
        for _ in range(lines):
            if random.random() < 0.001:
                rate = random.choice([50.0, 100.0, 400.0])
            now += random.expovariate(rate)
            log.write(line(now, random.expovariate(10.0)))


def measure(command: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def main() -> None:
    random.seed(1)
    print("| log | lines | `fit` | over awk's time | memory |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name, header, line, separator in [
            ("nginx", "", nginx, " "),
            ("CSV", "timestamp,duration\n", csv, ","),
        ]:
            for millions in [1, 10]:
                write(path, header, line, millions * 10**6)
                awk = ["awk", "-F", separator, "{ sum += $NF } END { print sum }", str(path)]
                fit = [sys.argv[1], "fit", str(path)]
                rounds = [(measure(fit), measure(awk)) for _ in range(ROUNDS)]
                (seconds, memory), (rival, _) = map(min, zip(*rounds))
                cells = f"{seconds:.2f} s | {seconds / rival:.2f} | {memory:.0f} MB"
                print(f"| {name} | {millions} million | {cells} |", flush=True)


main()
