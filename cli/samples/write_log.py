"""Prints cli/samples/access.log: synthetic traffic in nginx's combined format, with $request_time.

Requests come at 3 a second for spells of 40 s, and at 30 a second for spells of 5 s.
"""

import random
from datetime import UTC, datetime

START = datetime(2026, 3, 2, 9, 0, tzinfo=UTC).timestamp()
LEVELS = [(3.0, 40.0), (30.0, 5.0)]
MEAN_DURATION = 0.25
SECONDS = 300.0


def main() -> None:
    rng = random.Random(1)
    requests: list[tuple[float, float]] = []
    now, level = 0.0, 0
    while now < SECONDS:
        rate, lasts = LEVELS[level]
        end = min(now + rng.expovariate(1 / lasts), SECONDS)
        while (now := now + rng.expovariate(rate)) < end:
            duration = rng.gammavariate(2.0, MEAN_DURATION / 2)
            requests.append((now + duration, duration))
        now, level = end, 1 - level
    for finish, duration in sorted(requests):
        stamp = datetime.fromtimestamp(START + finish, UTC).strftime("%d/%b/%Y:%H:%M:%S %z")
        print(f'192.0.2.1 - - [{stamp}] "GET / HTTP/1.1" 200 512 "-" "-" {duration:.3f}')


main()
