"""Colour, progress and complaints: all that depends on who is reading."""

from __future__ import annotations

import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Final, Literal, TextIO, TypeAlias

Tone: TypeAlias = Literal["error", "warning", "good", "frame", "strong", "plain"]

_COLOURS: Final = {
    "error": "1;31",
    "warning": "1;33",
    "good": "32",
    "frame": "34",
    "strong": "1",
}
_QUIET_SECONDS: Final = 0.4
_CLEAR_LINE: Final = "\r\x1b[K"


class Status(IntEnum):
    OK = 0
    FAILED = 1
    COULD_NOT_RUN = 2
    INTERRUPTED = 130


class CommandError(Exception):
    """The command cannot run. The message is one line, for the user."""


class Palette:
    def __init__(self, coloured: bool) -> None:
        self._coloured = coloured

    @classmethod
    def for_stream(cls, stream: TextIO) -> Palette:
        return cls(_is_terminal(stream) and not os.environ.get("NO_COLOR"))

    def paint(self, text: str, tone: Tone) -> str:
        if not self._coloured or not text or tone == "plain":
            return text
        return f"\x1b[{_COLOURS[tone]}m{text}\x1b[0m"


def complain(message: str) -> None:
    print(f"quantale: error: {message}", file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress(activity: str) -> Iterator[None]:
    """On a terminal, keeps one line saying what is going on, once it has taken a while."""
    if not _is_terminal(sys.stderr):
        yield
        return
    began, finished = time.monotonic(), threading.Event()

    def tick() -> None:
        shown = False
        while not finished.wait(_QUIET_SECONDS):
            line = f"{activity} ({time.monotonic() - began:.0f} s; Ctrl-C cancels)"
            width = shutil.get_terminal_size().columns - 1
            print(_CLEAR_LINE + line[-width:], end="", file=sys.stderr, flush=True)
            shown = True
        if shown:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        finished.set()
        ticker.join()


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"
