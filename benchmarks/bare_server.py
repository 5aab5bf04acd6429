"""The baseline for the server: pygls keeps the text, and no diagnostic is ever found."""

from lsprotocol import types
from pygls.lsp.server import LanguageServer

server = LanguageServer("bare", "0")


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def opened(parameters: types.DidOpenTextDocumentParams) -> None:
    _publish(parameters.text_document.uri, parameters.text_document.version)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def changed(parameters: types.DidChangeTextDocumentParams) -> None:
    _publish(parameters.text_document.uri, parameters.text_document.version)


def _publish(uri: str, version: int) -> None:
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, [], version))


if __name__ == "__main__":
    server.start_io()
