"""The results of one file's queries. An edit drops those that it may have made untrue."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Final

from quantale.equivalence.results import Json
from quantale.ide.dependencies import Dependencies
from quantale.syntax.diagnostics import Diagnostic
from quantale.syntax.document import Chunk, by_rank
from quantale.syntax.parser import QUERY_KEYWORDS
from quantale.syntax.text import Text
from quantale.workspace.files import CheckedFile
from quantale.workspace.outline import Update

_PREAMBLE_KEYWORDS: Final = ("algebra", "effect", "import")


@dataclass(frozen=True, slots=True)
class Verdict:
    """`report` is None for a query that has an error. `diagnostic` is relative to the query."""

    report: Json | None
    diagnostic: Diagnostic | None = None
    is_lemma: bool = False
    ran: bool = True

    @property
    def word(self) -> str | None:
        """`proved`, `refuted` or `unknown`, unless the query is an `eval`."""
        return self.report.get("verdict") if self.report else None


@dataclass(slots=True, eq=False)
class Run:
    """A query on its way. `ordinal` and `lemmas` count among the file's queries."""

    chunk: Chunk
    ordinal: int
    lemmas: list[int]
    on_stale: Callable[[], object] = lambda: None
    stale: bool = False
    started: bool = False
    dependencies: Dependencies | None = None
    touched: set[str] = field(default_factory=set)


class Verdicts:
    """Follows a file's edits from now until `close`."""

    def __init__(self, file: CheckedFile) -> None:
        self._source = file.module.source
        self._imported = _imported_texts(file)
        self._known: dict[Chunk, tuple[Verdict, Dependencies | None]] = {}
        # The known queries that depend on each spelling; under None, those that depend on all.
        self._dependants: dict[str | None, set[Chunk]] = {}
        self._failing: dict[Chunk, Diagnostic] = {}
        self._run: Run | None = None
        self.pending = set(self._queries())
        self._source.listeners.append(self._note)

    def close(self) -> None:
        self._source.listeners.remove(self._note)

    def of(self, query: Chunk) -> Verdict | None:
        return self._known[query][0] if query in self._known else None

    def diagnostics(self, file: CheckedFile) -> list[Diagnostic]:
        return [each.moved(file.place(chunk).start) for chunk, each in self._failing.items()]

    def follow_imports(self, file: CheckedFile) -> None:
        """Call before reading: the edits of other files are not heard of."""
        if (imported := _imported_texts(file)) != self._imported:
            self._imported = imported
            self._forget_all()

    def retry_unsettled(self) -> None:
        """For when the budget has changed."""
        self.pending.update(
            chunk
            for chunk, (verdict, _) in self._known.items()
            if verdict.word not in ("proved", "refuted") or chunk.keyword == "compare"
        )
        self._abandon()

    def begin(self) -> Run:
        """The first query that is pending."""
        chunk = min(self.pending, key=by_rank)
        self._run = self.plan(chunk)
        return self._run

    def plan(self, query: Chunk) -> Run:
        ordinal = self._queries().index(query)
        return Run(query, ordinal, [each for each in self.lemmas() if each < ordinal])

    def lemmas(self) -> list[int]:
        """Which of the file's queries are assertions that have been proved."""
        queries, known = enumerate(self._queries()), self._known
        return [index for index, each in queries if each in known and known[each][0].is_lemma]

    def learn(self, run: Run, dependencies: Dependencies | None) -> None:
        """From now on the run is abandoned as soon as an edit reaches it."""
        run.started, run.dependencies = True, dependencies
        self._review(run)

    def finish(self, run: Run, verdict: Verdict) -> None:
        run.started = True
        self._review(run)
        self._run = None
        if run.stale:
            return
        chunk, before = run.chunk, self.of(run.chunk)
        self.pending.discard(chunk)
        self._drop(chunk)
        self._known[chunk] = verdict, run.dependencies
        for spelling in _spellings(run.dependencies):
            self._dependants.setdefault(spelling, set()).add(chunk)
        if verdict.diagnostic is not None:
            self._failing[chunk] = verdict.diagnostic
        if verdict.is_lemma != (before is not None and before.is_lemma):
            self._retry_after(chunk, run.dependencies, "unknown" if verdict.is_lemma else "proved")

    def _queries(self) -> list[Chunk]:
        return self._source.outline.with_keyword(*QUERY_KEYWORDS)

    def _note(self, update: Update) -> None:
        removed, added = update.change
        if not removed and not added:
            return
        if any(chunk.keyword in _PREAMBLE_KEYWORDS for chunk in (*removed, *added)):
            self._forget_all()
            return
        touched = {text for _, text in update.touched}
        spellings = [*touched, None] if touched else []
        reached = {chunk for each in spellings for chunk in self._dependants.get(each, ())}
        for chunk in (*reached, *removed):
            self._forget(chunk)
        self.pending.update(reached, [each for each in added if each.keyword in QUERY_KEYWORDS])
        self.pending.difference_update(removed)
        if (run := self._run) is not None:
            run.touched |= touched
            run.stale |= run.chunk in removed
            self._review(run)

    def _review(self, run: Run) -> None:
        if run.stale or (run.started and _reaches(run.touched, run.dependencies)):
            run.stale = True
            run.on_stale()

    def _forget(self, chunk: Chunk) -> None:
        if chunk in self._known:
            verdict, dependencies = self._known[chunk]
            self._drop(chunk)
            if verdict.is_lemma:
                self._retry_after(chunk, dependencies, "proved")

    def _drop(self, chunk: Chunk) -> None:
        self._failing.pop(chunk, None)
        if chunk in self._known:
            for spelling in _spellings(self._known.pop(chunk)[1]):
                self._dependants[spelling].remove(chunk)
                if not self._dependants[spelling]:
                    del self._dependants[spelling]

    def _forget_all(self) -> None:
        self._known.clear()
        self._dependants.clear()
        self._failing.clear()
        self.pending = set(self._queries())
        self._abandon()

    def _abandon(self) -> None:
        if self._run is not None:
            self._run.stale = True
            self._review(self._run)

    def _retry_after(self, lemma: Chunk, dependencies: Dependencies | None, word: str) -> None:
        """A lemma gained may settle a later query, and one lost may leave it without a proof.

        Either way the verdict that it has is still true, so it stays on show meanwhile.
        """
        self.pending.update(
            [
                chunk
                for chunk, (verdict, own) in self._known.items()
                if chunk.rank > lemma.rank
                and (not dependencies or not own or dependencies.definitions & own.definitions)
                and verdict.word == word
            ]
        )


def _spellings(dependencies: Dependencies | None) -> Iterable[str | None]:
    return [None] if dependencies is None else dependencies.spellings


def _reaches(touched: set[str], dependencies: Dependencies | None) -> bool:
    return bool(touched) if dependencies is None else not dependencies.spellings.isdisjoint(touched)


def _imported_texts(file: CheckedFile) -> dict[str, Text]:
    return {path: each.text for path, each in file.linked.items() if path != file.path}
