"""Waiting for something to hold, with no fixed sleep."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable

PATIENCE = 20.0


async def polls(what: object) -> AsyncIterator[None]:
    """Yields until the caller's loop ends, and fails if that takes too long."""
    end = time.monotonic() + PATIENCE
    while time.monotonic() < end:
        yield
        await asyncio.sleep(0.01)
    raise AssertionError(f"timed out waiting for {what}")


async def until(what: str, holds: Callable[[], object]) -> None:
    async for _ in polls(what):
        if holds():
            return
