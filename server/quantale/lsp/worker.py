"""The server's end of the process that runs queries, one at a time."""

from __future__ import annotations

import asyncio
import json
import sys
from collections.abc import Callable, Coroutine, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Final, TypeAlias

from quantale.lsp.streams import content_length, frame
from quantale.syntax.text import Text, difference

Json: TypeAlias = dict[str, Any]

# How long a job may take to notice an interruption, before its process is replaced.
_GRACE_SECONDS: Final = 2.0
# The engine stops by its own clock. This much later, it is taken to hang.
_OVERRUN_SECONDS: Final = 5.0


class JobError(Exception):
    """A job gave no result. The message is for the user."""


class WorkerLostError(JobError):
    pass


@dataclass(slots=True, eq=False)
class _Ticket:
    job: Json
    texts: Mapping[str, Text]
    urgent: bool
    on_start: Callable[[Json], None] | None
    result: asyncio.Future[Json]


class Worker:
    """Starts the process when it is first needed, and again whenever it has died."""

    def __init__(self, spawn: Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]) -> None:
        self._spawn = spawn
        self._tickets: list[_Ticket] = []
        self._serving: asyncio.Task[None] | None = None
        self._process: asyncio.subprocess.Process | None = None
        self._sent: Mapping[str, Text] = {}
        self._current: _Ticket | None = None
        self._started = False
        self._interrupted = False
        self._deadline: asyncio.TimerHandle | None = None
        self._overran = False

    async def run(
        self,
        job: Json,
        texts: Mapping[str, Text],
        *,
        urgent: bool,
        on_start: Callable[[Json], None] | None = None,
    ) -> Json:
        """Run a job on these buffers. An urgent one displaces any other, which then starts anew.

        To cancel the caller is to interrupt the job.
        """
        ticket = _Ticket(job, texts, urgent, on_start, asyncio.get_running_loop().create_future())
        ticket.result.add_done_callback(lambda _: self._reconsider())
        self._tickets.append(ticket)
        self.warm_up()
        self._reconsider()
        return await ticket.result

    def warm_up(self) -> None:
        """Start the process now, since a job is likely to follow."""
        if self._serving is None or self._serving.done():
            self._serving = self._spawn(self._serve())

    async def stop(self) -> None:
        if (process := self._process) is not None:
            self._kill()
            self._process = None
            await process.wait()

    async def _serve(self) -> None:
        if self._process is None and not self._tickets:
            with suppress(JobError):  # The job that follows will meet it, and report it.
                await self._start()
        while tickets := [ticket for ticket in self._tickets if not ticket.result.done()]:
            self._tickets = tickets
            ticket = next((ticket for ticket in tickets if ticket.urgent), tickets[0])
            try:
                result = await self._attend(ticket)
            except Exception as error:
                if not ticket.result.done():
                    ticket.result.set_exception(error)
            else:
                if result is not None and not ticket.result.done():
                    ticket.result.set_result(result)
            finally:
                self._current = None
                self._set_deadline(None)
        self._tickets = []

    async def _attend(self, ticket: _Ticket) -> Json | None:
        """The job's result, or None if it is to be tried again."""
        was_warm = self._process is not None
        if not was_warm:
            await self._start()
        self._send({"changes": self._changes(ticket.texts), "job": ticket.job})
        self._current = ticket
        self._started = self._interrupted = self._overran = False
        self._reconsider()
        while (reply := await self._receive()) is not None and "started" in reply:
            self._started = True
            allowed = ticket.job["seconds"] + _OVERRUN_SECONDS
            self._set_deadline(_GRACE_SECONDS if self._interrupted else allowed)
            if ticket.on_start is not None:
                ticket.on_start(reply["started"])
        if reply is not None:
            if "error" in reply:
                raise JobError(reply["error"])
            return reply.get("result")
        await self.stop()
        if self._interrupted or (was_warm and not self._started):
            return None
        if self._overran:
            raise JobError("The query ran past its budget and was stopped.")
        raise WorkerLostError("The process that runs queries stopped. The next starts a new one.")

    def _reconsider(self) -> None:
        """Interrupt the current job if nobody waits for it, or if a user waits behind it."""
        if (current := self._current) is None or self._interrupted:
            return
        user_waits = any(ticket.urgent and not ticket.result.done() for ticket in self._tickets)
        if current.result.done() or (user_waits and not current.urgent):
            self._interrupted = True
            self._send({"interrupt": True})
            if self._started:
                self._set_deadline(_GRACE_SECONDS)

    async def _start(self) -> None:
        pipe = asyncio.subprocess.PIPE
        # Without -P, a folder named `quantale` in the user's project would be run in our place.
        command = (sys.executable, "-P", "-m", "quantale.lsp.jobs")
        try:
            self._process = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
        except OSError as error:
            raise JobError(f"The process that runs queries could not start: {error}") from error
        self._sent = {}

    def _changes(self, texts: Mapping[str, Text]) -> list[list[object]]:
        """Calls of `Workspace` methods that bring the process's buffers to `texts`."""
        changes: list[list[object]] = [["close", path] for path in self._sent if path not in texts]
        for path, text in texts.items():
            if (sent := self._sent.get(path)) is None:
                changes.append(["open", path, text.string])
            elif sent is not text:
                changes.append(["edit", path, *difference(sent.string, text.string)])
        self._sent = texts
        return changes

    def _send(self, message: Json) -> None:
        # The pipe's transport buffers, so this never waits for the process.
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.write(frame(json.dumps(message).encode()))

    async def _receive(self) -> Json | None:
        assert self._process is not None and self._process.stdout is not None
        try:
            length = content_length(await self._process.stdout.readuntil(b"\r\n\r\n"))
            reply: Json = json.loads(await self._process.stdout.readexactly(length or 0))
        except (asyncio.IncompleteReadError, ConnectionError):
            return None
        return reply

    def _set_deadline(self, seconds: float | None) -> None:
        if self._deadline is not None:
            self._deadline.cancel()
        loop = asyncio.get_running_loop()
        self._deadline = None if seconds is None else loop.call_later(seconds, self._give_up)

    def _give_up(self) -> None:
        self._overran = True
        self._kill()

    def _kill(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                self._process.kill()
