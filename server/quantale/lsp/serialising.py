"""Results as JSON text, in pieces, so that writing a long one can be spread over several slices."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

_ITEMS_PER_PIECE: Final = 25
_NUMBERS_PER_PIECE: Final = 10_000


def json_pieces(value: object, encode: Callable[[object], str]) -> Iterator[str]:
    """Joined, they are `encode(value)`. A list is cut up unless another list holds it."""
    if isinstance(value, dict) and value:
        for index, (key, member) in enumerate(value.items()):
            yield f"{',' if index else '{'}{encode(key)}:"
            yield from json_pieces(member, encode)
        yield "}"
    elif isinstance(value, list) and value:
        step = _NUMBERS_PER_PIECE if isinstance(value[0], int) else _ITEMS_PER_PIECE
        for index in range(0, len(value), step):
            yield ("," if index else "[") + encode(value[index : index + step])[1:-1]
        yield "]"
    else:
        yield encode(value)
