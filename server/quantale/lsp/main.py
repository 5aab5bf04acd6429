"""`quantale lsp`: the language server, on standard input and output."""

from __future__ import annotations

import argparse
import asyncio
import gc
import logging

from quantale.lsp.streams import claim_standard_streams


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="quantale lsp", description="Run the language server on standard input and output."
    )
    parser.add_argument("--stdio", action="store_true", help="accepted, since editors add it")
    parser.add_argument(
        "--clientProcessId", dest="editor", type=int, metavar="ID", help="stop when it stops"
    )
    options = parser.parse_args(arguments)
    incoming, outgoing = claim_standard_streams()
    logging.basicConfig(level=logging.ERROR, format="quantale: %(message)s")

    from quantale.lsp.server import Server  # Only now can nothing that it prints do harm.

    try:
        return asyncio.run(Server().serve(incoming, outgoing, options.editor))
    except KeyboardInterrupt:
        return 1
    finally:
        gc.freeze()  # Editors wait for the process to end, so it must not first free every tree.
