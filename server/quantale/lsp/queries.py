"""Running the queries of open documents in the worker, in the background and in order."""

from __future__ import annotations

import asyncio
import sys
import time
from collections.abc import Callable
from typing import Final

from quantale.equivalence.budget import DEFAULT_SECONDS
from quantale.ide.dependencies import Dependencies
from quantale.ide.verdicts import Run, Verdict
from quantale.lsp.client import Client
from quantale.lsp.documents import Buffer, Documents
from quantale.lsp.progress import Progress, Status
from quantale.lsp.worker import JobError, Json, Worker, WorkerLostError
from quantale.syntax.diagnostics import Diagnostic, Label

# A query that is started between two keystrokes would only be abandoned.
_REST_SECONDS: Final = 0.1
_CANCELLED: Final = "It was cancelled. Its lens runs it again."


class Queries:
    def __init__(
        self,
        client: Client,
        documents: Documents,
        progress: Progress,
        worker: Worker,
        on_diagnostic: Callable[[Buffer], None],
    ) -> None:
        self.seconds = DEFAULT_SECONDS
        self._client = client
        self._documents = documents
        self._progress = progress
        self._worker = worker
        self._on_diagnostic = on_diagnostic
        self._tasks: dict[Buffer, asyncio.Task[None]] = {}
        self._resting_until = 0.0

    def note_edit(self) -> None:
        self._resting_until = time.monotonic() + _REST_SECONDS

    def start(self, buffer: Buffer) -> None:
        task = self._tasks.get(buffer)
        if buffer.verdicts.pending and (task is None or task.done()):
            self._tasks[buffer] = self._client.protocol.spawn(self._run_pending(buffer))

    def stop(self, buffer: Buffer) -> None:
        if (task := self._tasks.pop(buffer, None)) is not None:
            task.cancel()

    async def finish(self, buffer: Buffer) -> None:
        """Returns when no query of the document is waiting to be run."""
        if not buffer.held:
            self.start(buffer)
        if (task := self._tasks.get(buffer)) is not None and not task.done():
            await asyncio.wait([task])

    def job(self, buffer: Buffer, run: Run) -> Json:
        place = {"path": buffer.path, "ordinal": run.ordinal, "lemmas": run.lemmas}
        return {"kind": "query", "seconds": self.seconds, **place}

    async def _run_pending(self, buffer: Buffer) -> None:
        verdicts, status, cancelled = buffer.verdicts, Status(), asyncio.Event()
        await self._rest()
        with self._progress.show("Running queries", status, cancelled.set):
            while verdicts.pending and not buffer.held:
                file = self._documents.file_at(buffer.path)
                verdicts.follow_imports(file)
                run = verdicts.begin()
                status.message = f"line {file.place(run.chunk).line}"
                before = verdicts.of(run.chunk)
                if (verdict := await self._run(buffer, run, cancelled)) is not None:
                    verdicts.follow_imports(self._documents.file_at(buffer.path))
                    verdicts.finish(run, verdict)
                    if not run.stale and verdict.diagnostic != (before and before.diagnostic):
                        self._on_diagnostic(buffer)
                    self._client.refresh("codeLens")
                await self._rest()

    async def _rest(self) -> None:
        while (left := self._resting_until - time.monotonic()) > 0:
            await asyncio.sleep(left)

    async def _run(self, buffer: Buffer, run: Run, cancelled: asyncio.Event) -> Verdict | None:
        """None if an edit has made it pointless."""
        if cancelled.is_set():
            return _failure(run, _CANCELLED)
        job, texts = self.job(buffer, run), self._documents.texts()

        def started(found: Json) -> None:
            names = [frozenset(map(sys.intern, each)) for each in found["dependencies"] or ()]
            buffer.verdicts.learn(run, Dependencies(*names) if names else None)

        async def attempt() -> Verdict:
            try:
                try:
                    result = await self._worker.run(job, texts, urgent=False, on_start=started)
                except WorkerLostError:
                    result = await self._worker.run(job, texts, urgent=False, on_start=started)
            except JobError as error:
                return _failure(run, str(error))
            return _verdict(result)

        task, button = asyncio.create_task(attempt()), asyncio.create_task(cancelled.wait())
        run.on_stale = task.cancel
        try:
            await asyncio.wait([task, button], return_when=asyncio.FIRST_COMPLETED)
            if not task.done():
                return _failure(run, _CANCELLED)
        finally:
            task.cancel()
            button.cancel()
        return None if task.cancelled() else task.result()


def _verdict(result: Json) -> Verdict:
    diagnostic = None
    if problem := result.get("diagnostic"):
        code, message, start, end, notes, hint = problem
        diagnostic = Diagnostic(code, message, Label(start, end), notes=tuple(notes), hint=hint)
    return Verdict(result.get("report"), diagnostic, result.get("lemma", False))


def _failure(run: Run, reason: str) -> Verdict:
    report = {"verdict": "unknown", "summary": "not run", "text": reason, "markdown": reason}
    message, label = f"this query has no result. {reason}", Label(0, len(run.chunk.source))
    return Verdict(report, Diagnostic("undecided", message, label), ran=False)
