"""`quantale fmt`: rewrites each file atomically, in the encoding that it had."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence

from quantale.cli.excerpts import render
from quantale.cli.inputs import STANDARD_INPUT, display_name, find_files, read_input
from quantale.cli.terminal import CommandError, Palette, Status, complain
from quantale.syntax.decoding import DecodingError, decode
from quantale.syntax.diagnostics import Diagnostic
from quantale.syntax.document import Document
from quantale.syntax.formatting import format_source
from quantale.syntax.text import Text


def format_files(paths: Sequence[str], only_check: bool) -> Status:
    status = Status.OK
    for path in find_files(paths):
        try:
            status = max(status, _format_file(path, only_check))
        except CommandError as error:
            complain(str(error))
            status = Status.COULD_NOT_RUN
    return status


def _format_file(path: str, only_check: bool) -> Status:
    name, before = display_name(path), read_input(path)
    after = _formatted(before, name)
    if path == STANDARD_INPUT and not only_check:
        # A filter that printed nothing would empty the editor's buffer.
        sys.stdout.buffer.write(before if after is None else after)
    elif after is not None and after != before:
        if only_check:
            print(f"would format {name}")
            return Status.FAILED
        _replace(path, after)
        print(f"formatted {name}")
    return Status.FAILED if after is None else Status.OK


def _formatted(data: bytes, name: str) -> bytes | None:
    """None, after saying why, if the file does not parse."""
    try:
        decoded = decode(data)
    except DecodingError as error:
        _refuse([error.diagnostic], name, Text(""))
        return None
    document = Document(decoded.text)
    errors = [
        chunk.diagnostic.moved(document.start(index))
        for index, chunk in enumerate(document.chunks)
        if chunk.diagnostic is not None
    ]
    if errors:
        _refuse(errors, name, document.text)
        return None
    return decoded.encode(format_source(decoded.text))


def _refuse(errors: Sequence[Diagnostic], name: str, text: Text) -> None:
    palette = Palette.for_stream(sys.stderr)
    for error in errors:
        print(render(error, name, text, palette), end="\n\n", file=sys.stderr)
    print(f"left {name} as it is, since it does not parse", file=sys.stderr)


def _replace(path: str, data: bytes) -> None:
    # Through any link, so that it stays a link.
    target = os.path.realpath(path)
    if not os.path.isfile(target) or not os.access(target, os.W_OK):
        raise CommandError(f"cannot write {path}: it is not a writable file")
    temporary = None
    try:
        handle, temporary = tempfile.mkstemp(prefix=".quantale-", dir=os.path.dirname(target))
        with os.fdopen(handle, "wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(handle)
        shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from error
    finally:
        if temporary is not None:
            with contextlib.suppress(FileNotFoundError):
                os.unlink(temporary)
