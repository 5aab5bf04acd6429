"""Long work on the server's one thread, in slices between which other messages are served."""

from __future__ import annotations

import asyncio
import sys
import time
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Final, TypeVar

T = TypeVar("T")

SLICE_SECONDS: Final = 0.004
# A message takes a turn of the loop to be queued, one to be read, and more to be answered.
_TURNS_PER_PAUSE: Final = 6


def favour_reading() -> None:
    """Lets the thread that reads messages run within a slice.

    A waiting thread claims the interpreter only after a whole switch interval in which it was not
    released. Each pause releases it for an instant, so a longer interval would starve the reader.
    """
    sys.setswitchinterval(SLICE_SECONDS / 8)


async def pause() -> None:
    """Long enough for a message that has come to be served before the next slice."""
    for _ in range(_TURNS_PER_PAUSE):
        await asyncio.sleep(0)


async def in_slices(
    items: Iterable[T], on_resume: Callable[[], None] | None = None
) -> AsyncIterator[T]:
    """The items, with a pause whenever making and using them has taken a slice."""
    deadline = time.monotonic() + SLICE_SECONDS
    for item in items:
        yield item
        if time.monotonic() > deadline:
            await pause()
            if on_resume is not None:
                on_resume()
            deadline = time.monotonic() + SLICE_SECONDS
