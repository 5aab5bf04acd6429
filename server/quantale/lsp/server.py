"""The server's life: from `initialize` until the editor says `exit`, or vanishes."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import TYPE_CHECKING, Any, BinaryIO, Final

from lsprotocol import types
from pygls.io_ import StdoutWriter
from pygls.lsp.server import LanguageServer

from quantale import __version__
from quantale.lsp.capabilities import server_capabilities
from quantale.lsp.client import Client
from quantale.lsp.garbage import collect_when_quiet, set_survivors_aside
from quantale.lsp.pacing import favour_reading
from quantale.lsp.processes import is_alive
from quantale.lsp.protocol import MendedProtocol
from quantale.lsp.streams import read_in_background

if TYPE_CHECKING:
    from quantale.lsp.session import Session

_WATCH_SECONDS: Final = 0.5


class Server(LanguageServer):
    protocol: MendedProtocol

    def __init__(self) -> None:
        super().__init__("quantale", __version__, protocol_cls=MendedProtocol)
        self._session: Session | None = None
        self.feature(types.INITIALIZE)(lambda parameters: self._initialize(parameters))

    async def serve(self, incoming: BinaryIO, outgoing: BinaryIO, editor: int | None) -> int:
        """Returns the exit status. `editor` is the id of a process not to outlive."""
        loop = asyncio.get_running_loop()

        def deliver(body: bytes | None) -> None:
            with suppress(RuntimeError):  # The loop has closed: this came after `exit`.
                loop.call_soon_threadsafe(self.protocol.deliver, body)

        self.protocol.set_writer(StdoutWriter(outgoing))
        favour_reading()
        read_in_background(incoming, deliver)
        if editor is not None:
            self._watch(editor)
        try:
            return await self.protocol.serve()
        finally:
            if self._session is not None:
                await self._session.worker.stop()

    def _initialize(self, parameters: dict[str, Any]) -> types.InitializeResult:
        client = Client(self.protocol, parameters.get("capabilities"))
        editor = parameters.get("processId")
        # From inside a container, the editor's process cannot be seen at all.
        if isinstance(editor, int) and editor > 0 and is_alive(editor):
            self._watch(editor)
        # This runs after the reply is written, and before the next message is read.
        self.protocol.spawn(self._start_session(client, parameters))
        return types.InitializeResult(server_capabilities(client), self.protocol.server_info)

    async def _start_session(self, client: Client, parameters: dict[str, Any]) -> None:
        from quantale.lsp.handlers import handlers
        from quantale.lsp.session import Session

        self._session = Session(client, parameters)
        for method, handler in handlers(self._session).items():
            self.feature(method)(handler)
        set_survivors_aside()
        await collect_when_quiet(lambda: self.protocol.messages_read)

    def _watch(self, editor: int) -> None:
        if is_alive(editor):
            asyncio.get_running_loop().call_later(_WATCH_SECONDS, self._watch, editor)
        else:
            self.protocol.deliver(None)
