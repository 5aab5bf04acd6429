"""Random edits and requests. For a longer run, set `QUANTALE_FUZZ_SEEDS=100`."""

import os
from random import Random

import pytest

from tests.support.editor import CAPABLE, URI, RefusedError
from tests.support.mutations import random_edit, samples
from tests.support.programs import checked_file

SEEDS = int(os.environ.get("QUANTALE_FUZZ_SEEDS", "3"))
EXPECTED_REFUSALS = {-32803, -32801}
AT_A_CURSOR = ("hover", "completion", "signatureHelp", "definition", "documentHighlight")
OF_A_FILE = ("documentSymbol", "foldingRange", "codeLens")


def check_ranges(editor, value):
    """Every range in a result lies in the document, on the edges of its characters."""
    if isinstance(value, dict) and value.keys() == {"start", "end"}:
        start, end = editor.span(value)
        assert start <= end
    elif isinstance(value, list | dict) and (
        isinstance(value, list) or value.get("uri", URI) == URI
    ):
        for part in value.values() if isinstance(value, dict) else value:
            check_ranges(editor, part)
    return value


def faults(source):
    found = checked_file(source).diagnostics()
    return [(each.code, each.primary.start, each.primary.end) for each in found]


def ask_at_random(editor, random, near):
    text = editor.texts[URI]

    def offset():
        chosen = random.choice([near + random.randint(-8, 8), random.randint(0, len(text))])
        chosen = max(0, min(chosen, len(text)))
        return chosen - (text[chosen - 1 : chosen + 1] == "\r\n")

    def selection():
        start = offset()
        return editor.range(*sorted([start, random.choice([start, offset()])]))

    position = editor.position(offset())
    for method in AT_A_CURSOR:
        check_ranges(editor, editor.ask(method, position=position))
    check_ranges(editor, editor.ask(random.choice(OF_A_FILE)))
    check_ranges(editor, editor.ask("selectionRange", positions=[position]))
    for hint in editor.ask("inlayHint", range=selection()):
        editor.offset(hint["position"])
    for token, _, _ in editor.tokens(editor.ask("semanticTokens/full")["data"]):
        assert token.strip()
    actions = editor.ask("codeAction", range=selection(), context={"diagnostics": []})
    check_ranges(editor, actions)
    match random.randrange(4):
        case 0 | 1 if actions:
            editor.choose(random.choice(actions))
        case 2:
            name = random.choice(["x", "f", "n", "a", "Nil", "T", "low", "fresh", "Fresh"])
            before = [code for code, _, _ in faults(text)]
            editor.apply(editor.ask("rename", position=position, newName=name))
            if "name" not in before and "syntax" not in before:
                assert [code for code, _, _ in faults(editor.texts[URI])] == before, (text, name)
        case _:
            editor.apply_edits(
                editor.ask("formatting", options={"tabSize": 2, "insertSpaces": True})
            )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_server_keeps_answering_and_agrees_with_a_fresh_check(launch, seed):
    random, editor = Random(seed), launch()
    encoding = ("utf-8", "utf-16", "utf-32")[seed % 3]
    editor.initialize({**CAPABLE, "general": {"positionEncodings": [encoding]}})
    editor.configure(queryBudget=0.05)
    for _ in range(6):
        editor.open(random.choice(samples()))
        for _ in range(6):
            try:
                ask_at_random(editor, random, edit_at_random(editor, random))
            except RefusedError as error:
                assert error.code in EXPECTED_REFUSALS and "fault" not in str(error), editor.texts
        editor.edit(0, 0, "")
        published = [
            (each["code"], *editor.span(each["range"]))
            for each in editor.diagnostics()
            if each["code"] not in ("assertion", "undecided")
        ]
        assert published == faults(editor.texts[URI])
        assert all(code != "internal" for code, _, _ in published), editor.texts
        editor.tell("didClose")
        editor.notified("textDocument/publishDiagnostics", lambda it: "version" not in it)
        editor.forget()


def edit_at_random(editor, random):
    text = editor.texts[URI]
    start, end, new = random_edit(text, random)
    # No position lies between a carriage return and its line feed.
    if "\r\n" not in (text[start - 1 : start + 1], text[end - 1 : end + 1]):
        editor.edit(start, end, new)
    return start
