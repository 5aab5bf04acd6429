"""Finding Quantale files on disk."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from quantale.syntax.decoding import SUFFIX
from quantale.syntax.lexer import NAME, name_kind

_SKIPPED: Final = ("node_modules", "__pycache__", "site-packages")


def sources_under(root: str) -> Iterator[str | None]:
    """With a None for each folder, so that a caller can pause even in a tree that has none."""
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = sorted(n for n in subfolders if n[0] != "." and n not in _SKIPPED)
        yield None
        yield from (os.path.join(folder, name) for name in sorted(names) if name.endswith(SUFFIX))


def possible_importers(path: str) -> list[str]:
    """An import's path leads only downwards, and only through names."""
    found: list[str] = []
    folder, name = os.path.split(path.removesuffix(SUFFIX))
    while os.path.isabs(folder) and name_kind(name) == NAME:
        with suppress(OSError):
            names = sorted(each for each in os.listdir(folder) if each.endswith(SUFFIX))
            found += [os.path.join(folder, each) for each in names]
        folder, name = os.path.split(folder)
    return found
