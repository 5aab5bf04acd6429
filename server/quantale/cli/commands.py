"""`quantale check`, `quantale compare` and `quantale eval`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Final

from quantale.cli.inputs import display_name, find_files, read_input
from quantale.cli.json_output import JsonOutput
from quantale.cli.obstacles import errors_in_the_way
from quantale.cli.terminal import CommandError, Status, complain, progress
from quantale.cli.text_output import GithubOutput, TextOutput
from quantale.equivalence.reports import Subject
from quantale.equivalence.results import Answer, Evaluated
from quantale.syntax.diagnostics import Diagnostic
from quantale.syntax.text import Text
from quantale.workspace.files import CheckedFile, Placed
from quantale.workspace.queries import QueryError, QueryRunner
from quantale.workspace.sources import normalise
from quantale.workspace.workspace import Workspace

Output = TextOutput | JsonOutput
_OUTPUTS: Final[dict[str, type[Output]]] = {
    "text": TextOutput,
    "json": JsonOutput,
    "github": GithubOutput,
}
_ARGUMENTS: Final = "<command line>"


def check(options: argparse.Namespace) -> Status:
    output, workspace, runner = _OUTPUTS[options.format](), Workspace(), QueryRunner()
    status, paths, unread = Status.OK, find_files(options.paths), 0
    for path in paths:
        name = display_name(path)
        try:
            file = _open(workspace, path)
        except CommandError as error:
            complain(str(error))
            status, unread = Status.COULD_NOT_RUN, unread + 1
            continue
        output.begin_file(name, file.text)
        with progress(f"checking {name}"):
            diagnostics = file.diagnostics()
        status = max(status, _report(diagnostics, output))
        if not options.no_queries:
            status = max(status, _run_queries(file, name, runner, options.budget, output))
    if unread < len(paths):
        output.summarise(unread)
        output.close()
    return status


def ask(options: argparse.Namespace) -> Status:
    """Answers `compare` or `eval`. The file's errors are shown only if they may be in the way."""
    output, runner, name = _OUTPUTS[options.format](), QueryRunner(), display_name(options.file)
    file = _open(Workspace(), options.file)
    output.begin_file(name, file.text)
    is_eval = options.command == "eval"
    expressions = [options.expression] if is_eval else [options.left, options.right]
    try:
        with progress(f"running `{options.command}`"):
            if is_eval:
                outcome = runner.evaluate_text(file, options.expression, options.budget)
            else:
                claim = (options.at, options.within, options.similar)
                outcome = runner.compare_text(
                    file, options.left, options.right, options.budget, *claim
                )
    except QueryError as error:
        _report(errors_in_the_way(file, expressions), output)
        output.begin_file(_ARGUMENTS, Text(error.source))
        for diagnostic in error.diagnostics:
            output.diagnostic(diagnostic)
        output.close()
        return Status.FAILED
    status = Status.OK
    match outcome.result:
        case Answer(verdict="unknown"):
            status = _report(errors_in_the_way(file, expressions), output)
        case Evaluated(value=None, diverges=False):
            _report(errors_in_the_way(file, expressions), output)
            status = Status.FAILED
    output.answer(outcome, Subject(*[each.strip() for each in expressions]))
    output.close()
    return status


def _open(workspace: Workspace, path: str) -> CheckedFile:
    # Standard input imports from the current folder.
    key = normalise(display_name(path))
    workspace.open(key, read_input(path))
    return workspace.file(key)


def _report(diagnostics: Sequence[Diagnostic], output: Output) -> Status:
    for diagnostic in diagnostics:
        output.diagnostic(diagnostic)
    return Status.FAILED if diagnostics else Status.OK


def _run_queries(
    file: CheckedFile, name: str, runner: QueryRunner, seconds: float, output: Output
) -> Status:
    numbers = {placed.chunk: number for number, placed in enumerate(file.queries(), 1)}

    def running(placed: Placed) -> AbstractContextManager[None]:
        return progress(f"{name}:{placed.line}: query {numbers[placed.chunk]} of {len(numbers)}")

    status = Status.OK
    for outcome in runner.run_file(file, seconds, running):
        if outcome.diagnostic is not None:
            output.diagnostic(outcome.diagnostic)
            status = Status.FAILED
        output.query(outcome)
    return status
