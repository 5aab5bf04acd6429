"""A small blocking LSP client, with no thread or event loop to add to a round trip."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any, Final, Self, TypeAlias

Json: TypeAlias = dict[str, Any]

QUANTALE: Final = (sys.executable, "-m", "quantale")
QUANTALE_SERVER: Final = (*QUANTALE, "lsp")
_CAPABILITIES: Final = {
    "window": {"workDoneProgress": True},
    "textDocument": {
        "publishDiagnostics": {"relatedInformation": True, "versionSupport": True},
        "hover": {"contentFormat": ["markdown"]},
        "completion": {"completionItem": {"documentationFormat": ["markdown"]}},
    },
}


class ServerError(Exception):
    """The server refused a request, or ended."""


class Client:
    """Starts a server and initializes it. Use it in a `with`, which stops the server."""

    def __init__(
        self,
        command: Sequence[str] = QUANTALE_SERVER,
        settings: object = None,
        folder: Path | None = None,
    ) -> None:
        self.progress_reports = 0
        self._ids = count(1)
        self._unread: list[Json] = []
        started = time.perf_counter()
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        folders = folder and [{"uri": folder.as_uri(), "name": folder.name}]
        parameters = {"processId": None, "capabilities": _CAPABILITIES, "workspaceFolders": folders}
        self.request("initialize", {**parameters, "initializationOptions": settings})
        self.start_seconds = time.perf_counter() - started
        self.notify("initialized", {})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self.process:
            if failure is None:
                self.request("shutdown")
                self.notify("exit")
            else:
                self.process.kill()

    def notify(self, method: str, parameters: object = None) -> None:
        self._write({"method": method, "params": parameters})

    def send(self, method: str, parameters: object = None) -> int:
        """Returns the request's id, without waiting for its reply."""
        identity = next(self._ids)
        self._write({"id": identity, "method": method, "params": parameters})
        return identity

    def request(self, method: str, parameters: object = None) -> Any:
        reply = self.reply_to(self.send(method, parameters))
        if "error" in reply:
            raise ServerError(f"{method}: {reply['error']['message']}")
        return reply["result"]

    def reply_to(self, identity: int) -> Json:
        return self.expect(lambda each: "method" not in each and each["id"] == identity)

    def expect(self, fits: Callable[[Json], bool]) -> Json:
        """The first message that fits. Others are kept for later calls."""
        if (kept := self.take(fits)) is not None:
            return kept
        while not fits(message := self._read()):
            self._unread.append(message)
        return message

    def take(self, fits: Callable[[Json], bool]) -> Json | None:
        """As `expect`, but only among the messages that have been read already."""
        index = next((index for index, each in enumerate(self._unread) if fits(each)), None)
        return None if index is None else self._unread.pop(index)

    def _write(self, message: Json) -> None:
        assert self.process.stdin is not None
        present = {
            key: value for key, value in message.items() if key != "params" or value is not None
        }
        body = json.dumps({"jsonrpc": "2.0", **present}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def _read(self) -> Json:
        """Requests from the server are granted, and progress is counted."""
        while True:
            message = self._read_message()
            if "method" in message and "id" in message:
                self._write({"id": message["id"], "result": None})
            elif message.get("method") == "$/progress":
                self.progress_reports += 1
            else:
                return message

    def _read_message(self) -> Json:
        assert self.process.stdout is not None
        length = 0
        while header := self.process.stdout.readline().strip():
            name, _, value = header.partition(b":")
            if name.lower() == b"content-length":
                length = int(value)
        if not length:
            raise ServerError("the server has ended")
        message: Json = json.loads(self.process.stdout.read(length))
        return message
