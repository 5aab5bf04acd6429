"""The formatter. It changes white space and nothing else, so comments and spellings are kept."""

from __future__ import annotations

from quantale.syntax import lexer
from quantale.syntax.document import Document
from quantale.syntax.formatting.layout import lay_out
from quantale.syntax.formatting.printer import Printer


def format_source(text: str) -> str:
    """Formats a file, keeping its kind of line end. If it does not parse, it is left as it is."""
    document = Document(text)
    if any(chunk.diagnostic for chunk in document.chunks):
        return text
    printer = Printer()
    done = 0
    for index, chunk in enumerate(document.chunks):
        start = document.start(index)
        printer.end_line(text[done:start], indent=0)
        printer.write_declaration(lay_out(chunk.source, chunk.tree))
        done = start + len(chunk.source)
    formatted = printer.finish(text[done:], document.text.line_end)
    if _spellings(formatted) != _spellings(text):
        raise RuntimeError("the formatter would have changed more than white space")
    return formatted


def _spellings(text: str) -> list[str]:
    """The tokens and comments. An `o` after `-` stands alone, since it may be part of an arrow."""
    spellings: list[str] = []
    for kind, _, start, end in lexer.tokenize(text, comments=True):
        spelling = text[start:end].rstrip()
        if kind == "-o":
            spellings += ["-", "o"]
        elif spellings[-1:] == ["-"] and spelling.startswith("o") and spelling != "o":
            spellings += ["o", spelling[1:]]
        else:
            spellings.append(spelling)
    return spellings
