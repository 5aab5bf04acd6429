"""A document that is open in a server, and what an editor does with one."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.client import Client, Json


class Place(NamedTuple):
    line: int
    character: int

    def after(self, text: str) -> Place:
        """Where the cursor is once this has been typed here."""
        *earlier, last = text.split("\n")
        return Place(self.line + len(earlier), len(last) + (0 if earlier else self.character))


class Document:
    """Opens `text`, which is ASCII, as if it were at `path`. Places refer to the text as opened."""

    def __init__(self, client: Client, path: Path, text: str, language: str = "quantale") -> None:
        self.client = client
        self.text = text
        self.identifier = {"uri": path.absolute().as_uri()}
        self._version = 1
        item = {**self.identifier, "languageId": language, "version": 1, "text": text}
        client.notify("textDocument/didOpen", {"textDocument": item})

    def place(self, offset: int) -> Place:
        return Place(
            self.text.count("\n", 0, offset), offset - self.text.rfind("\n", 0, offset) - 1
        )

    def location(self, part: str) -> Json:
        """Of the first occurrence of some text."""
        start = self.place(self.text.index(part))
        return {**self.identifier, "range": _range(start, start.after(part))}

    def replace(self, place: Place, old: str, new: str) -> list[Json]:
        """Makes an edit, and waits for the diagnostics of the version that it makes."""
        self._version += 1
        change = {"range": _range(place, place.after(old)), "text": new}
        versioned = {**self.identifier, "version": self._version}
        parameters = {"textDocument": versioned, "contentChanges": [change]}
        self.client.notify("textDocument/didChange", parameters)
        return self.diagnostics()

    def diagnostics(self) -> list[Json]:
        found: list[Json] = self.client.expect(self.is_published)["params"]["diagnostics"]
        return found

    def is_published(self, message: Json) -> bool:
        """Whether this message has the diagnostics of the present version."""
        if message.get("method") != "textDocument/publishDiagnostics":
            return False
        published = message["params"]
        return (published["uri"], published.get("version")) == (
            self.identifier["uri"],
            self._version,
        )

    def ask(self, feature: str, place: Place) -> Any:
        parameters = {"textDocument": self.identifier, "position": place._asdict()}
        return self.client.request(f"textDocument/{feature}", parameters)

    def finish_queries(self) -> None:
        """Quantale answers for code lenses only once every query of the file has been run."""
        self.client.request("textDocument/codeLens", {"textDocument": self.identifier})


def _range(start: Place, end: Place) -> Json:
    return {"start": start._asdict(), "end": end._asdict()}
