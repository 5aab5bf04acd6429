"""One call of a command: reading its argument, running its job, and telling the user."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass
from typing import TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from quantale.equivalence.reports.wording import sentence
from quantale.ide.selection import Expression, expression_at
from quantale.lsp.progress import Status
from quantale.lsp.protocol import RequestFailedError
from quantale.lsp.session import Session
from quantale.lsp.worker import JobError, Json
from quantale.workspace.files import CheckedFile

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Call:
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
        try:
            with session.progress.show(title, Status(), task.cancel, self.progress_token):
                result = await session.worker.run(job, session.documents.texts(), urgent=True)
        except JobError as error:
            raise RequestFailedError(sentence(str(error))) from error
        return result if all(file.is_current for file in files) else {**result, "stale": True}

    async def apply(self, label: str, edit: types.WorkspaceEdit) -> None:
        if not self.session.client.supports("workspace.applyEdit"):
            raise RequestFailedError("This editor does not let the server edit a file.")
        try:
            answer = await self.session.client.ask(
                types.WORKSPACE_APPLY_EDIT, types.ApplyWorkspaceEditParams(edit, label)
            )
        except JsonRpcException:
            answer = None
        if not isinstance(answer, dict) or answer.get("applied") is not True:
            raise RequestFailedError("The editor did not apply the edit.")
