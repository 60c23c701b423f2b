"""Open-loop load: each request is sent at its time, whatever became of the others."""

import asyncio
import random
from dataclasses import dataclass

from .proxy import Proxy


@dataclass
class Job:
    at: float  # seconds from the start
    work: float  # seconds of one server, before any slowdown


@dataclass
class Outcome:
    job: Job
    status: int  # 0 if the client gave up
    seconds: float


def traffic(rate: float, seconds: float, mean_work: float, seed: int = 1) -> list[Job]:
    """Poisson arrivals, with work of four exponential stages."""
    rng = random.Random(seed)
    jobs: list[Job] = []
    at = 0.0
    while (at := at + rng.expovariate(rate)) < seconds:
        jobs.append(Job(at, rng.gammavariate(4, mean_work / 4)))
    return jobs


async def drive(proxy: Proxy, jobs: list[Job], give_up: float) -> list[Outcome]:
    clock = asyncio.get_running_loop().time

    async def send(job: Job) -> Outcome:
        sent = clock()
        try:
            async with asyncio.timeout(give_up):
                target = f"/?do=work&seconds={job.work:.6f}"
                status = (await proxy.get(target, headers="X-Priority: 0\r\n")).status
        except TimeoutError:
            status = 0
        return Outcome(job, status, clock() - sent)

    start = clock()
    sending = []
    for job in jobs:
        await asyncio.sleep(start + job.at - clock())
        sending.append(asyncio.create_task(send(job)))
    return await asyncio.gather(*sending)


def score(outcomes: list[Outcome], deadline: float) -> tuple[int, float]:
    """The count served on time, and the share of the admitted that were not."""
    admitted = [outcome for outcome in outcomes if outcome.status != 503]
    on_time = sum(outcome.status == 200 and outcome.seconds <= deadline for outcome in admitted)
    return on_time, 1 - on_time / len(admitted) if admitted else 0.0
