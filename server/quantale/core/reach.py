"""What running a term may come to: its parts, and the definitions that those mention."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from quantale.core import terms
from quantale.core.program import Program
from quantale.core.terms import Term
from quantale.core.types import Name


def children(term: Term) -> tuple[Term, ...]:
    match term:
        case terms.Primitive():
            return term.operands
        case terms.Construct():
            return term.fields
        case terms.Lambda():
            return (term.body,)
        case terms.Apply():
            return term.function, term.argument
        case terms.LazyPair():
            return term.first, term.second
        case terms.Project():
            return (term.pair,)
        case terms.Match():
            return term.scrutinee, *[body for _, body in term.arms]
    return ()


def reached_terms(program: Program, roots: Iterable[Term]) -> Iterator[Term]:
    """Every part of `roots`, then of each definition that they reach, the nearest first."""
    bodies = list(roots)
    seen: set[Name] = set()
    for body in bodies:
        pending = [body]
        while pending:
            term = pending.pop()
            yield term
            pending += reversed(children(term))
            if isinstance(term, terms.Global) and term.name not in seen:
                seen.add(term.name)
                if (reached := program.definition(term.name).body) is not None:
                    bodies.append(reached)


def reaches_fault(program: Program, term: Term) -> bool:
    return any(
        isinstance(part, terms.Global) and program.definition(part.name).fault is not None
        for part in reached_terms(program, [term])
    )
