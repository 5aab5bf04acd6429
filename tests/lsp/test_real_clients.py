"""The main job through pytest-lsp, with the capabilities of real editors.

It parses every message by the specification's types, and warns of any that the editor has not
said it understands.
"""

import asyncio

import pytest
import pytest_lsp
from lsprotocol import types

from tests.support.editor import COMMAND, PATIENCE_SECONDS, URI

pytestmark = pytest.mark.filterwarnings("error::pytest_lsp.LspSpecificationWarning")

SOURCE = """\
-- Too many.
def copy3 ([x] : !2 a) : a * a * a = (x, x, x)
def same (b : Bool) : Bool = if b then True else False
def other (b : Bool) : Bool = not b
refute same ~ same
"""
DOCUMENT = types.TextDocumentIdentifier(URI)


@pytest_lsp.fixture(
    params=["visual-studio-code", "neovim", "emacs"],
    config=pytest_lsp.ClientServerConfig(server_command=list(COMMAND)),
)
async def client(request, lsp_client: pytest_lsp.LanguageClient):
    for method in (
        types.CLIENT_REGISTER_CAPABILITY,
        types.WORKSPACE_CODE_LENS_REFRESH,
        types.WORKSPACE_DIAGNOSTIC_REFRESH,
    ):
        if method not in lsp_client.protocol.fm.features:
            lsp_client.feature(method)(lambda _: None)
    # lsprotocol reads any action that has a command as a bare command.
    lsp_client.protocol._converter.register_structure_hook(
        types.Command | types.CodeAction,
        lambda value, _: lsp_client.protocol._converter.structure(value, types.CodeAction),
    )
    capabilities = pytest_lsp.client_capabilities(request.param)
    await lsp_client.initialize_session(types.InitializeParams(capabilities))
    item = types.TextDocumentItem(URI, "quantale", 1, SOURCE)
    lsp_client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    yield
    await lsp_client.shutdown_session()


def range_of(text):
    before = SOURCE[: SOURCE.index(text)].split("\n")
    line, column = len(before) - 1, len(before[-1])
    return types.Range(types.Position(line, column), types.Position(line, column + len(text)))


async def until(condition):
    async with asyncio.timeout(PATIENCE_SECONDS):
        while not condition():
            await asyncio.sleep(0.01)


async def choose(client, selected, title):
    context = types.CodeActionContext([])
    offered = await client.text_document_code_action_async(
        types.CodeActionParams(DOCUMENT, range_of(selected), context)
    )
    command = next(action.command for action in offered if action.title.startswith(title))
    return await client.workspace_execute_command_async(
        types.ExecuteCommandParams(command.command, command.arguments)
    )


async def test_check_hover_mark_and_compare(client):
    await until(lambda: [d.code for d in client.diagnostics.get(URI, ())] == ["grade", "assertion"])
    violation = client.diagnostics[URI][0]
    assert violation.range.start == range_of("x]").start
    assert violation.message.startswith("`x` is used 3 times, but its box allows 2")

    hover = await client.text_document_hover_async(
        types.HoverParams(DOCUMENT, range_of("if b").start)
    )
    assert "if b then True else False : Bool" in hover.contents.value

    await choose(client, "if b then True else False", "Mark for comparison")
    report = await choose(client, "not b", "Compare with")
    assert report["verdict"] == "refuted" and report["witness"]["bindings"].keys() == {"b"}
    await until(lambda: any(each.message.startswith("refuted") for each in client.messages))


async def test_every_other_answer_has_the_specified_shape(client):
    cursor, whole = (
        range_of("b\nrefute").start,
        types.Range(types.Position(0, 0), types.Position(9, 0)),
    )
    requests = {
        types.TEXT_DOCUMENT_COMPLETION: types.CompletionParams(DOCUMENT, cursor),
        types.TEXT_DOCUMENT_SIGNATURE_HELP: types.SignatureHelpParams(DOCUMENT, cursor),
        types.TEXT_DOCUMENT_DEFINITION: types.DefinitionParams(DOCUMENT, cursor),
        types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: types.DocumentHighlightParams(DOCUMENT, cursor),
        types.TEXT_DOCUMENT_RENAME: types.RenameParams(DOCUMENT, cursor, "c"),
        types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: types.DocumentSymbolParams(DOCUMENT),
        types.WORKSPACE_SYMBOL: types.WorkspaceSymbolParams("same"),
        types.TEXT_DOCUMENT_INLAY_HINT: types.InlayHintParams(DOCUMENT, whole),
        types.TEXT_DOCUMENT_CODE_LENS: types.CodeLensParams(DOCUMENT),
        types.TEXT_DOCUMENT_SELECTION_RANGE: types.SelectionRangeParams(DOCUMENT, [cursor]),
        types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: types.SemanticTokensParams(DOCUMENT),
    }
    for method, parameters in requests.items():
        assert await client.protocol.send_request_async(method, parameters), method
