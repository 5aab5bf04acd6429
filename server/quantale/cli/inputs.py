"""The files that a command was given."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Final

from quantale.cli.terminal import CommandError
from quantale.syntax.decoding import SUFFIX, read_bytes

STANDARD_INPUT: Final = "-"


def display_name(path: str) -> str:
    return "<stdin>" if path == STANDARD_INPUT else path


def find_files(paths: Sequence[str]) -> list[str]:
    """Each once, as given. A folder stands for the `.qtl` files in it, hidden ones aside."""
    found: dict[str, str] = {}
    for path in paths:
        is_folder = path != STANDARD_INPUT and os.path.isdir(path)
        for file in _search(path) if is_folder else [path]:
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def read_input(path: str) -> bytes:
    try:
        if path == STANDARD_INPUT:
            if sys.stdin is None:
                raise CommandError("cannot read standard input: it is closed")
            return read_bytes(sys.stdin.buffer)
        with open(path, "rb") as stream:
            return read_bytes(stream)
    except OSError as error:
        raise _unreadable(path, error) from error


def _search(folder: str) -> list[str]:
    def refuse(error: OSError) -> None:
        raise _unreadable(error.filename, error)

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files += [
            os.path.join(parent, name)
            for name in sorted(names)
            if name.lower().endswith(SUFFIX) and not name.startswith(".")
        ]
    if not files:
        raise CommandError(f"there are no {SUFFIX} files in {folder}")
    return files


def _unreadable(path: str, error: OSError) -> CommandError:
    return CommandError(f"cannot read {display_name(path)}: {error.strerror}")
