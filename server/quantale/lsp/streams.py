"""Messages framed by `Content-Length`, on standard streams that nothing else can write to."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from typing import BinaryIO, Final

_CHUNK_BYTES: Final = 1 << 20


def claim_standard_streams() -> tuple[BinaryIO, BinaryIO]:
    """Private copies of standard input and output. A stray `print` then goes to standard error."""
    incoming = os.fdopen(os.dup(0), "rb")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return incoming, outgoing


def frame(body: bytes) -> bytes:
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


def content_length(header: bytes) -> int | None:
    """The length that this header line states, if it states one."""
    # The name may follow the tail of a body whose own length was stated too short.
    _, found, value = header.lower().rpartition(b"content-length:")
    value = value.strip()
    return int(value) if found and value.isdigit() and len(value) < 20 else None


def read_message(stream: BinaryIO) -> bytes | None:
    """The next message's body, or None at the end of the stream."""
    length = None
    while header := stream.readline():
        if (stated := content_length(header)) is not None:
            length = stated
        elif length is not None and not header.strip():
            return _read_exactly(stream, length)
    return None


def _read_exactly(stream: BinaryIO, length: int) -> bytes | None:
    # In chunks, so that a mistaken length allocates no more than what is really sent.
    body = bytearray()
    while len(body) < length:
        if not (chunk := stream.read(min(length - len(body), _CHUNK_BYTES))):
            return None
        body += chunk
    return bytes(body)


def read_in_background(stream: BinaryIO, deliver: Callable[[bytes | None], object]) -> None:
    """Call `deliver`, on a thread of its own, with each message and at last with None."""

    def read_all() -> None:
        try:
            while (body := read_message(stream)) is not None:
                deliver(body)
        finally:
            deliver(None)

    threading.Thread(target=read_all, name="reader", daemon=True).start()
