"""Bytes to text and back, for files as people save them."""

from __future__ import annotations

import codecs
from dataclasses import dataclass
from typing import BinaryIO, Final

from quantale.syntax.diagnostics import Code, Diagnostic, Label
from quantale.syntax.limits import FILE_TOO_LARGE, MAX_FILE_CHARACTERS
from quantale.syntax.text import Text

SUFFIX: Final = ".qtl"

# No encoding takes more than four bytes for a character or for its byte-order mark.
MAX_FILE_BYTES: Final = 4 * (MAX_FILE_CHARACTERS + 1)

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"", "utf-8"),
)


class DecodingError(Exception):
    def __init__(self, message: str, code: Code = "syntax") -> None:
        super().__init__(message)
        self.diagnostic = Diagnostic(code, message, Label(0, 0))


@dataclass(frozen=True, slots=True)
class Decoded:
    text: str
    encoding: str
    mark: bytes

    def encode(self, text: str) -> bytes:
        """Other text, saved as this was."""
        return self.mark + text.encode(self.encoding)


def read_bytes(stream: BinaryIO) -> bytes:
    """Stops just past the limit, which `decode` then reports."""
    return stream.read(MAX_FILE_BYTES + 1)


def decode(data: bytes) -> Decoded:
    if len(data) > MAX_FILE_BYTES:
        raise DecodingError(FILE_TOO_LARGE, "limit")
    mark, encoding = next(entry for entry in _MARKS if data.startswith(entry[0]))
    body = data[len(mark) :]
    if not mark and b"\0" in body:
        raise DecodingError(_explain_zero_bytes(body))
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError as error:
        line = Text(body[: error.start].decode(encoding)).line_count
        cause = "is damaged" if mark else "may be in a legacy code page such as Windows-1252"
        raise DecodingError(
            f"this file is not valid {encoding.upper()}: line {line} has the byte"
            f" 0x{body[error.start]:02X}. It {cause}; save it as UTF-8"
        ) from None
    if len(text) > MAX_FILE_CHARACTERS:
        raise DecodingError(FILE_TOO_LARGE, "limit")
    return Decoded(text, encoding, mark)


def _explain_zero_bytes(data: bytes) -> str:
    fewer, more = sorted((data[0::2].count(0), data[1::2].count(0)))
    if more > len(data) // 4 and fewer <= more // 10:
        return "this file looks like UTF-16 with no byte-order mark; save it as UTF-8"
    return "this file is not text in UTF-8 or UTF-16: it holds zero bytes, as binary files do"
