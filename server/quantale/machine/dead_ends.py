"""Definitions that cannot return, since every path through them calls another such definition.

A run that returned would have a shorter run of one of them inside it, and so on without end. That
holds whatever choices are made.
"""

from __future__ import annotations

from quantale.core import terms
from quantale.core.program import Program
from quantale.core.reach import children
from quantale.core.terms import Term
from quantale.core.types import Name


class DeadEndError(Exception):
    """Evaluation has entered a definition that cannot return. The message says so."""


class DeadEnds:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._may_return: set[Name] = set()
        self._assumed: set[Name] = set()

    def __contains__(self, name: Name) -> bool:
        """It is assumed until shown false, and checked again if an assumption was."""
        while name not in self._may_return:
            known, self._assumed = len(self._may_return), set()
            if self._is_dead_end(name) and len(self._may_return) == known:
                return True
        return False

    def _is_dead_end(self, name: Name) -> bool:
        if name not in self._may_return and name not in self._assumed:
            self._assumed.add(name)
            body = self._program.definition(name).body
            while isinstance(body, terms.Lambda):
                body = body.body
            if body is None or not self._never_returns(body):
                self._may_return.add(name)
        return name not in self._may_return

    def _never_returns(self, term: Term) -> bool:
        if isinstance(term, terms.Lambda | terms.LazyPair):
            return False
        if isinstance(term, terms.Match):
            arms = [self._never_returns(body) for _, body in term.arms]
            return self._never_returns(term.scrutinee) or (bool(arms) and all(arms))
        return self._enters_dead_end(term) or True in [
            self._never_returns(part) for part in children(term)
        ]

    def _enters_dead_end(self, term: Term) -> bool:
        """Whether the term gives such a definition just the arguments that it waits for."""
        missing = 0
        while isinstance(term, terms.Apply):
            term, missing = term.function, missing - 1
        if not isinstance(term, terms.Global):
            return False
        body = self._program.definition(term.name).body
        while isinstance(body, terms.Lambda):
            body, missing = body.body, missing + 1
        return not missing and self._is_dead_end(term.name)
