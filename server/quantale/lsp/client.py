"""The editor at the other end: what it can do, and what the server may ask of it."""

from __future__ import annotations

import asyncio
from typing import Any, Final

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from quantale.lsp.protocol import MendedProtocol
from quantale.syntax.text import Encoding

_ENCODINGS: Final[tuple[Encoding, ...]] = ("utf-8", "utf-16", "utf-32")
_REFRESHES: Final = {
    "diagnostics": types.WORKSPACE_DIAGNOSTIC_REFRESH,
    "codeLens": types.WORKSPACE_CODE_LENS_REFRESH,
    "inlayHint": types.WORKSPACE_INLAY_HINT_REFRESH,
    "semanticTokens": types.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
}
_SECONDS_BETWEEN_REFRESHES: Final = 0.2


class Client:
    """Capabilities stay plain JSON, so that one of an unknown or wrong shape is merely absent."""

    def __init__(self, protocol: MendedProtocol, capabilities: object) -> None:
        self.protocol = protocol
        self._capabilities = capabilities
        self._refreshing: dict[str, bool] = {}
        known = [name for name in self.listed("general.positionEncodings") if name in _ENCODINGS]
        self.encoding: Encoding = known[0] if known else "utf-16"
        # An editor that pulls but cannot be told to pull again would miss the results of queries.
        self.can_pull = isinstance(self._capability("textDocument.diagnostic"), dict)
        self.pulls = self.can_pull and self.supports("workspace.diagnostics.refreshSupport")

    def supports(self, path: str) -> bool:
        value = self._capability(path)
        return value is True or isinstance(value, dict)

    def listed(self, path: str) -> list[Any]:
        value = self._capability(path)
        return value if isinstance(value, list) else []

    def number(self, path: str) -> int | None:
        value = self._capability(path)
        return value if type(value) is int and value >= 0 else None

    def prefers_markdown(self, path: str) -> bool:
        known = [kind for kind in self.listed(path) if kind in ("markdown", "plaintext")]
        return known[:1] == ["markdown"]

    def show(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.protocol.notify(types.WINDOW_SHOW_MESSAGE, types.ShowMessageParams(kind, message))

    async def ask(self, method: str, parameters: object = None) -> Any:
        """The editor's answer as plain JSON. Raises JsonRpcException if it refuses."""
        return await self.protocol.send_request_async(method, parameters)

    def refresh(self, *features: str) -> None:
        """Have the editor ask again for these features' results. A burst of calls becomes two."""
        for feature in features:
            if self.supports(f"workspace.{feature}.refreshSupport"):
                if feature not in self._refreshing:
                    self.protocol.spawn(self._refresh(feature))
                self._refreshing[feature] = True

    async def _refresh(self, feature: str) -> None:
        try:
            while self._refreshing[feature]:
                self._refreshing[feature] = False
                await self.ask(_REFRESHES[feature])
                await asyncio.sleep(_SECONDS_BETWEEN_REFRESHES)
        except JsonRpcException:
            pass  # It will see the new results when it next asks.
        finally:
            del self._refreshing[feature]

    def _capability(self, path: str) -> object:
        value = self._capabilities
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        return value
