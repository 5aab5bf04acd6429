"""Which function answers which message. Each turns the protocol's types to `ide`'s, and back."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from lsprotocol import types

from quantale.lsp.handlers import actions, commands, navigation, reading, structure, tokens, writing
from quantale.lsp.session import Session

_HANDLERS: Final[dict[str, Callable[[Session, Any], object]]] = {
    types.INITIALIZED: Session.initialized,
    types.TEXT_DOCUMENT_DID_OPEN: Session.did_open,
    types.TEXT_DOCUMENT_DID_CHANGE: Session.did_change,
    types.TEXT_DOCUMENT_DID_SAVE: Session.did_save,
    types.TEXT_DOCUMENT_DID_CLOSE: Session.did_close,
    types.WORKSPACE_DID_CHANGE_WATCHED_FILES: Session.did_change_files,
    types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS: Session.did_change_folders,
    types.WORKSPACE_DID_CHANGE_CONFIGURATION: Session.did_change_settings,
    types.WINDOW_WORK_DONE_PROGRESS_CANCEL: lambda session, it: session.progress.cancel(it.token),
    types.TEXT_DOCUMENT_DIAGNOSTIC: lambda session, it: session.diagnostics.pull(it),
    types.TEXT_DOCUMENT_HOVER: reading.hover,
    types.TEXT_DOCUMENT_INLAY_HINT: reading.inlay_hints,
    types.TEXT_DOCUMENT_CODE_LENS: reading.code_lenses,
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: tokens.in_file,
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE: tokens.in_range,
    types.TEXT_DOCUMENT_DEFINITION: navigation.definition,
    types.TEXT_DOCUMENT_REFERENCES: navigation.references,
    types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: navigation.highlights,
    types.TEXT_DOCUMENT_PREPARE_RENAME: navigation.prepare_rename,
    types.TEXT_DOCUMENT_RENAME: navigation.rename,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: structure.document_symbols,
    types.WORKSPACE_SYMBOL: structure.workspace_symbols,
    types.TEXT_DOCUMENT_FOLDING_RANGE: structure.folding_ranges,
    types.TEXT_DOCUMENT_SELECTION_RANGE: structure.selections,
    types.TEXT_DOCUMENT_COMPLETION: writing.completion,
    types.TEXT_DOCUMENT_SIGNATURE_HELP: writing.signature_help,
    types.TEXT_DOCUMENT_FORMATTING: writing.formatting,
    types.TEXT_DOCUMENT_CODE_ACTION: actions.code_actions,
    types.WORKSPACE_EXECUTE_COMMAND: commands.execute,
}


def handlers(session: Session) -> dict[str, Callable[[Any], object]]:
    return {method: partial(handler, session) for method, handler in _HANDLERS.items()}
