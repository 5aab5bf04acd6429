"""Keeps Python's cycle collector from pausing a keystroke.

A full collection visits every tree of every open file, which takes half a second at 100,000 lines.
So whatever has survived one is set aside, and is looked at again only while the editor is quiet.
"""

from __future__ import annotations

import asyncio
import gc
import sys
from collections.abc import Callable
from typing import Final

_OLDEST_GENERATION: Final = 2
_QUIET_SECONDS: Final = 3.0
_GROWTH_WORTH_COLLECTING: Final = 1.25


def set_survivors_aside() -> None:
    def after_collection(phase: str, collection: dict[str, int]) -> None:
        if phase == "stop" and collection["generation"] == _OLDEST_GENERATION:
            gc.freeze()

    gc.freeze()
    gc.callbacks.append(after_collection)


async def collect_when_quiet(messages_read: Callable[[], int]) -> None:
    """Frees the cycles that died after they were set aside, whenever memory has grown."""
    lowest = sys.getallocatedblocks()
    while True:
        before = messages_read()
        await asyncio.sleep(_QUIET_SECONDS)
        if messages_read() == before:
            blocks = sys.getallocatedblocks()
            if blocks > lowest * _GROWTH_WORTH_COLLECTING:
                gc.unfreeze()
                gc.collect()
                lowest = sys.getallocatedblocks()
            lowest = min(lowest, blocks)
