"""URIs, and the names that the workspace knows files by."""

from __future__ import annotations

import os
import re
from typing import Final
from urllib.parse import quote, unquote

from quantale.workspace.sources import normalise

_FILE_URI: Final = re.compile(r"file:(?://(?P<host>[^/]*))?(?P<path>/[^?#]*)", re.IGNORECASE)
_DRIVE: Final = re.compile(r"/[a-zA-Z]:(?=/|$)")
_WINDOWS: Final = os.name == "nt"


def path_of(uri: str) -> str:
    """One name for all spellings of a file's URI. Any other URI, like `untitled:`, is its own."""
    if (parts := _FILE_URI.match(uri)) is None:
        return uri
    path = unquote(parts["path"], errors="surrogateescape")
    if parts["host"] not in (None, "", "localhost"):
        path = f"//{unquote(parts['host'])}{path}"
    elif _DRIVE.match(path):
        path = ("" if _WINDOWS else "/") + path[1].lower() + path[2:]
    return uri if "\0" in path else normalise(path)


def uri_of(path: str) -> str:
    if not os.path.isabs(path):
        return path
    quoted = quote(path.replace(os.sep, "/"), safe="/:", errors="surrogateescape")
    return f"file:{quoted}" if quoted.startswith("//") else f"file:///{quoted.lstrip('/')}"
