"""The commands. Each has one argument, an object. Unless it says `quiet`, the user is told."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Final, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from quantale.ide.hover import context_at
from quantale.ide.outline import excerpt
from quantale.ide.pinning import insertion
from quantale.ide.selection import Expression, declaration_around, expression_at
from quantale.lsp.capabilities import Command
from quantale.lsp.documents import is_current
from quantale.lsp.handlers.rendering import workspace_edit
from quantale.lsp.progress import Status
from quantale.lsp.protocol import RequestFailedError
from quantale.lsp.session import Session
from quantale.lsp.worker import JobError, Json
from quantale.syntax.literals import read_ratio
from quantale.syntax.parser import QUERY_KEYWORDS
from quantale.workspace.files import CheckedFile

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class _Call:
    session: Session
    argument: Json
    progress_token: types.ProgressToken | None

    def read(self, kind: type[T], key: str | None = None) -> T:
        """The argument, or one of its entries, as one of the protocol's types."""
        value = self.argument if key is None else self.argument.get(key)
        found: T = self.session.client.protocol.structure(value, kind)
        return found

    def place(self, key: str | None = None) -> tuple[CheckedFile, int, int]:
        location = self.read(types.Location, key)
        file = self.session.documents.file(location.uri)
        return file, *self.session.documents.span(file.text, location.range)

    def expression(self, key: str | None = None) -> Expression:
        if (found := expression_at(*self.place(key))) is None:
            raise RequestFailedError("Select one expression, or the name of a definition.")
        return found

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        if self.argument.get("quiet") is not True:
            self.session.client.show(message, kind)

    async def run(self, title: str, job: Json, *files: CheckedFile) -> Json:
        """The job's report, marked `stale` if one of the files was edited meanwhile."""
        session, task = self.session, asyncio.current_task()
        assert task is not None
        job = {**job, "seconds": session.settings.query_budget}
        read = [each for file in files for each in file.linked.values()]
        try:
            with session.progress.show(title, Status(), task.cancel, self.progress_token):
                result = await session.worker.run(job, session.documents.texts(), urgent=True)
        except JobError as error:
            raise RequestFailedError(_sentence(str(error))) from error
        return result if all(map(is_current, read)) else {**result, "stale": True}


async def execute(session: Session, parameters: types.ExecuteCommandParams) -> object:
    if parameters.command not in _COMMANDS:
        raise JsonRpcInvalidParams(f"Unknown command: {parameters.command}")
    match parameters.arguments:
        case [dict() as argument]:
            call = _Call(session, argument, parameters.work_done_token)
        case _:
            raise JsonRpcInvalidParams(f"`{parameters.command}` takes one argument, an object.")
    try:
        return await _COMMANDS[parameters.command](call)
    except RequestFailedError as error:
        call.tell(error.message, types.MessageType.Warning)  # Some editors only log a failure.
        raise


async def _mark(call: _Call) -> object:
    expression, session = call.expression(), call.session
    session.mark.set(expression)
    session.worker.warm_up()
    call.tell(f"Marked `{excerpt(expression.text)}` for comparison.")
    location = session.documents.location(expression.declaration.file, expression.span)
    return {"location": location, "text": expression.text}


async def _compare(call: _Call) -> Json:
    report, _, _ = await _comparison(call)
    call.tell(report["summary"])
    return report


async def _pin(call: _Call) -> object:
    report, left, right = await _comparison(call)
    if report.get("stale"):
        raise RequestFailedError("The file has changed. Compare again to pin the result.")
    if report["verdict"] == "unknown":
        raise RequestFailedError(f"Only a settled comparison can be pinned: {report['summary']}")
    if "pin" not in report:
        raise RequestFailedError("These expressions would mean something else in an assertion.")
    change = right.declaration.file, [insertion(left, right, report["pin"])]
    await _apply(call.session, "Pin as assertion", workspace_edit(call.session, [change]))
    return {"assertion": report["pin"]}


async def _comparison(call: _Call) -> tuple[Json, Expression, Expression]:
    session, options = call.session, _options(call.argument)
    right = call.expression("right")
    left = call.expression("left") if "left" in call.argument else session.mark.expression()
    if left is None:
        raise RequestFailedError("Nothing is marked: first mark an expression for comparison.")
    job: Json = {"kind": "compare", **options}
    session.last_comparison = {key: value for key, value in options.items() if value}
    for key, side in (("left", left), ("right", right)):
        job[key] = [side.declaration.file.path, *side.span]
        session.last_comparison[key] = session.documents.location(side.declaration.file, side.span)
    report = await call.run("Comparing", job, left.declaration.file, right.declaration.file)
    return report, left, right


def _options(argument: Json) -> Json:
    at, within, similar = argument.get("at"), argument.get("within"), argument.get("similar")
    if type(within) in (int, float):
        within = format(Decimal(str(within)), "f")
    if within is not None and (not isinstance(within, str) or read_ratio(within) is None):
        raise JsonRpcInvalidParams("`within` must be a distance, such as 2, 0.25 or 1/3.")
    if not isinstance(at, str | None):
        raise JsonRpcInvalidParams("`at` must be the name of a level.")
    if not isinstance(similar, bool | None):
        raise JsonRpcInvalidParams("`similar` must be true or false.")
    return {"at": at, "within": within, "similar": bool(similar)}


async def _report(call: _Call) -> Json:
    session, (file, offset, _) = call.session, call.place()
    query, buffer = declaration_around(file, offset), session.documents.buffers.get(file.path)
    if buffer is None or query is None or query.chunk.keyword not in QUERY_KEYWORDS:
        raise RequestFailedError("There is no query here, in an open document.")
    buffer.verdicts.follow_imports(file)
    line = query.line
    if (verdict := buffer.verdicts.of(query.chunk)) is not None:
        result = {"report": verdict.report}
    else:
        job = session.queries.job(buffer, buffer.verdicts.plan(query.chunk))
        result = await call.run(f"Running line {line}", job, file)
    if (report := result.pop("report", None)) is None:
        raise RequestFailedError("This query has an error, so it cannot be run.")
    call.tell(report["summary"])
    return {"line": line, **report, **({"stale": True} if result.get("stale") else {})}


async def _show_leak(call: _Call) -> Json:
    file, offset, _ = call.place()
    job = {"kind": "leak", "path": file.path, "offset": offset}
    report = await call.run("Looking for a leak", job, file)
    call.tell(report["summary"])
    return report


async def _context(call: _Call) -> object:
    documents, cursor = call.session.documents, call.read(types.TextDocumentPositionParams)
    file, offset = documents.cursor(cursor.text_document.uri, cursor.position)
    if (context := context_at(file, offset)) is None:
        return None
    return {
        "range": documents.range(file.text, *context.span),
        "expression": context.expression,
        "type": context.type,
        "columns": context.columns,
        "rows": context.rows,
    }


async def _fix(call: _Call) -> None:
    await _apply(call.session, "Quick fix", call.read(types.WorkspaceEdit))


async def _apply(session: Session, label: str, edit: types.WorkspaceEdit) -> None:
    if not session.client.supports("workspace.applyEdit"):
        raise RequestFailedError("This editor does not let the server edit a file.")
    try:
        answer = await session.client.ask(
            types.WORKSPACE_APPLY_EDIT, types.ApplyWorkspaceEditParams(edit, label)
        )
    except JsonRpcException:
        answer = None
    if not isinstance(answer, dict) or answer.get("applied") is not True:
        raise RequestFailedError("The editor did not apply the edit.")


def _sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:].removesuffix(".") + "."


_COMMANDS: Final[dict[str, Callable[[_Call], Awaitable[Any]]]] = {
    Command.MARK: _mark,
    Command.COMPARE: _compare,
    Command.PIN: _pin,
    Command.REPORT: _report,
    Command.SHOW_LEAK: _show_leak,
    Command.CONTEXT: _context,
    Command.FIX: _fix,
}
