"""The mends to pygls 3.0, which by itself:

- leaves a request unanswered if its parameters are bad, or if it follows `shutdown`;
- leaves `initialize` unanswered if a capability has a value that it does not know;
- serves requests before `initialize`, and ends with status 0 on `exit` without `shutdown`;
- keeps a cancelled command running, and keeps a future for every notification;
- starts an asynchronous handler only after later messages have changed the document;
- keeps its own copy of each document, which differs from the editor's.

So its built-in handlers are left out and incoming messages are dispatched here. It still holds the
handlers, converts the protocol's types, and sends requests.
"""

from __future__ import annotations

import asyncio
import inspect
import json
import logging
import sys
from collections.abc import Awaitable, Coroutine
from enum import Enum, EnumType, auto
from functools import partial
from typing import Any, Final

from cattrs import Converter, transform_error
from lsprotocol import types
from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInternalError,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcMethodNotFound,
    JsonRpcParseError,
    JsonRpcRequestCancelled,
    JsonRpcServerNotInitialized,
)
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol

from quantale.lsp.pacing import in_slices
from quantale.lsp.serialising import json_pieces
from quantale.lsp.streams import frame

logger = logging.getLogger(__name__)

_JSON_DEPTH: Final = 500


class RequestFailedError(JsonRpcException):
    """A well-formed request that cannot be met. The message is for the user."""

    CODE = types.LSPErrorCodes.RequestFailed.value


class ContentModifiedError(JsonRpcException):
    """An edit came while a long request was being answered, and the answer would not fit."""

    CODE = types.LSPErrorCodes.ContentModified.value


class _Phase(Enum):
    NEW = auto()
    SERVING = auto()
    SHUT_DOWN = auto()


class MendedProtocol(LanguageServerProtocol):
    """Gives every request exactly one reply. `initialize` gets its parameters as plain JSON."""

    def __init__(self, server: LanguageServer, converter: Converter) -> None:
        super().__init__(server, converter)
        self.messages_read = 0
        self._encode = json.JSONEncoder(
            default=self._serialize_message, separators=(",", ":")
        ).encode
        self._phase = _Phase.NEW
        self._inbox: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._requests: dict[int | str, asyncio.Task[Any]] = {}
        self._tasks: set[asyncio.Task[Any]] = set()
        self._shown_errors: set[str] = set()
        for kind in vars(types).values():
            if isinstance(kind, EnumType):
                converter.register_structure_hook(kind, _tolerant_member)

    def _register_builtin_features(self) -> None:
        """There are none: the server owns its documents and its life cycle."""

    def deliver(self, body: bytes | None) -> None:
        """Queue a message's body. None says that the editor has gone."""
        self._inbox.put_nowait(body)

    async def serve(self) -> int:
        """Handle messages until the end, and return the exit status."""
        while (body := await self._inbox.get()) is not None:
            self.messages_read += 1
            try:
                message = _decode(body)
            except JsonRpcException as error:
                self._refuse(None, error)
                continue
            if "method" not in message and ("result" in message or "error" in message):
                self._take_response(message)
            elif "id" in message or "method" not in message:
                self._take_request(message)
                # Let a handler that is a coroutine see the documents as they are now.
                await asyncio.sleep(0)
            elif message["method"] == types.EXIT:
                break
            else:
                self._take_notification(message)
        self._cancel_tasks()
        return 0 if self._phase is _Phase.SHUT_DOWN else 1

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Run background work, which ends at `shutdown` and whose faults are reported."""
        task = self._track(work)
        task.add_done_callback(self._check_background)
        return task

    def structure(self, value: object, kind: Any) -> Any:
        """JSON as one of the protocol's types, or an error that says what is wrong with it."""
        try:
            return self._converter.structure(value, kind)
        except Exception as error:
            problems = "; ".join(transform_error(error))
            raise JsonRpcInvalidParams(f"Expected a {kind.__name__}: {problems}") from error

    def unstructure(self, value: object) -> Any:
        return self._converter.unstructure(value)

    def notify(self, method: str, params: object = None) -> None:
        """Unlike in pygls, the parameters may be plain JSON, which is far quicker to write."""
        self._send_data({"jsonrpc": self.VERSION, "method": method, "params": params})

    def report_fault(self, error: BaseException) -> None:
        logger.error("internal fault", exc_info=error)
        self._show_error(_describe_fault(error))

    def _take_request(self, message: dict[str, Any]) -> None:
        identity = message.get("id")
        if not _is_identity(identity):
            self._refuse(None, JsonRpcInvalidRequest("An id must be an integer or a string"))
            return
        assert isinstance(identity, int | str)
        try:
            result = self._start_request(message)
            if inspect.iscoroutine(result):
                self._requests[identity] = task = self._track(self._paced_reply(identity, result))
                task.add_done_callback(partial(self._finish_request, identity))
            else:
                self._send_data(self._reply(identity, result))
        except Exception as error:
            self._refuse(identity, error)

    def _start_request(self, message: dict[str, Any]) -> Any:
        method = message.get("method")
        if message.get("jsonrpc") != self.VERSION or not isinstance(method, str):
            raise JsonRpcInvalidRequest("Expected a JSON-RPC 2.0 request with a method")
        if self._phase is _Phase.SHUT_DOWN:
            raise JsonRpcInvalidRequest("The server has been shut down")
        if method == types.INITIALIZE:
            return self._initialize(message.get("params"))
        if self._phase is _Phase.NEW:
            raise JsonRpcServerNotInitialized("The first request must be `initialize`")
        if method == types.SHUTDOWN:
            self._phase = _Phase.SHUT_DOWN
            self._cancel_tasks()
            return None
        if method not in self.fm.features or not _expects_reply(method):
            raise JsonRpcMethodNotFound(f"Unknown method: {method}")
        return self.fm.features[method](self._parameters(method, message))

    def _initialize(self, parameters: object) -> Any:
        if self._phase is not _Phase.NEW:
            raise JsonRpcInvalidRequest("The server is already initialized")
        if not isinstance(parameters, dict):
            raise JsonRpcInvalidParams("The parameters of `initialize` must be an object")
        result = self.fm.features[types.INITIALIZE](parameters)
        self._phase = _Phase.SERVING
        return result

    async def _paced_reply(self, identity: int | str, result: Awaitable[object]) -> str:
        reply = self._reply(identity, await result)
        return "".join([piece async for piece in in_slices(json_pieces(reply, self._encode))])

    def _finish_request(self, identity: int | str, task: asyncio.Task[str]) -> None:
        self._requests.pop(identity, None)
        if task.cancelled():
            self._refuse(identity, JsonRpcRequestCancelled())
        elif (error := task.exception()) is not None:
            self._refuse(identity, error)
        else:
            self._write(task.result())

    def _take_notification(self, message: dict[str, Any]) -> None:
        method = message["method"]
        if self._phase is not _Phase.SERVING or not isinstance(method, str):
            return
        try:
            if method == types.CANCEL_REQUEST:
                if task := self._requests.get(self._parameters(method, message).id):
                    task.cancel()
            elif method in self.fm.features and not _expects_reply(method):
                self.fm.features[method](self._parameters(method, message))
        except JsonRpcException as error:
            self._show_error(f"Quantale ignored `{method}`. {error.message}")
        except Exception as error:
            self.report_fault(error)

    def _take_response(self, message: dict[str, Any]) -> None:
        if not _is_identity(message.get("id")):
            return
        error = None
        if (problem := message.get("error")) is not None:
            error = types.ResponseError(code=JsonRpcException.CODE, message=str(problem))
        self._handle_response(message["id"], message.get("result"), error)

    def _parameters(self, method: str, message: dict[str, Any]) -> Any:
        parameters = message.get("params")
        return self.structure(
            {} if parameters is None else parameters, types.METHOD_TO_TYPES[method][2]
        )

    def _reply(self, identity: int | str, result: object) -> object:
        return {"jsonrpc": self.VERSION, "id": identity, "result": result}

    def _refuse(self, identity: int | str | None, error: BaseException) -> None:
        if not isinstance(error, JsonRpcException):
            logger.error("internal fault", exc_info=error)
            error = JsonRpcInternalError(_describe_fault(error))
        problem = {"code": error.code, "message": error.message}
        self._send_data({"jsonrpc": self.VERSION, "id": identity, "error": problem})

    def _send_data(self, data: Any) -> None:
        """Unlike pygls, raise if `data` is no JSON, so that a request can still be refused."""
        self._write(self._encode(data))

    def _write(self, body: str) -> None:
        assert self.writer is not None
        try:
            self.writer.write(frame(body.encode()))
        except OSError:
            self.deliver(None)

    def _show_error(self, message: str) -> None:
        """Once, since its cause may come again with every keystroke."""
        if message not in self._shown_errors:
            self._shown_errors.add(message)
            shown = types.ShowMessageParams(types.MessageType.Error, message)
            self.notify(types.WINDOW_SHOW_MESSAGE, shown)

    def _track(self, work: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def _check_background(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()) is not None:
            self.report_fault(error)

    def _cancel_tasks(self) -> None:
        for task in self._tasks:
            task.cancel()


def _decode(body: bytes) -> dict[str, Any]:
    # The decoder recurses in C, where the limit that suits deep programs would overflow the stack.
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(_JSON_DEPTH)
    try:
        message = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise JsonRpcParseError(f"The message is not JSON: {error}") from error
    finally:
        sys.setrecursionlimit(limit)
    if not isinstance(message, dict):
        raise JsonRpcInvalidRequest("A message must be an object")
    return message


def _tolerant_member(value: object, kind: type[Enum]) -> object:
    """The specification has a value from a later version kept, not refused."""
    try:
        return kind(value)
    except ValueError:
        return value


def _is_identity(value: object) -> bool:
    return type(value) in (int, str)


def _expects_reply(method: str) -> bool:
    return types.METHOD_TO_TYPES[method][1] is not None


def _describe_fault(error: BaseException) -> str:
    return f"Internal fault in Quantale: {type(error).__name__}: {error}"
