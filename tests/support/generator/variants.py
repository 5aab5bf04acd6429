"""Small changes to a generated term: some keep its meaning, and some probably do not."""

from dataclasses import replace

from tests.support.generator import terms
from tests.support.generator.terms import BOOL, STREAM, Term

_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="} | {
    sign: sign for sign in ("+", "*", "min", "max", "==", "!=")
}
_SLIPS = {"+": "-", "-": "+", "min": "max", "max": "min", "==": "!=", "!=": "=="} | {
    "<": "<=",
    "<=": "<",
    ">": ">=",
    ">=": ">",
}


def rewritten(generator, term, scope=()):
    """A different term at distance 0, under every effect and for every observer."""
    return _changed(generator, term, scope, _rewrites)


def mutated(generator, term, scope=()):
    """A well-graded term with one slip in it, which may happen not to matter."""
    return _changed(generator, term, scope, _mutations)


def _changed(generator, term, scope, changes):
    places = list(term.places(scope))
    while True:
        old, visible, path = generator.random.choice(places)
        general, particular = changes(generator, old, visible)
        options = particular if particular and generator.random.random() < 0.7 else general
        candidate = term.with_part(path, generator.random.choice(options))
        if candidate != term and generator.grading.accepts(candidate):
            return candidate


def _negated(condition):
    return terms.conditional(condition, terms.truth(False), terms.truth(True))


def _rewrites(generator, term, scope):
    """Those that suit any term, and those that suit this one."""
    x, other = generator.variable(term.type), generator.term(term.type, scope, 1)
    general = [
        terms.let(x, term, x),
        terms.apply(terms.function(x, x), term),
        terms.define(x, x, term),
        terms.project("fst", terms.lazy(term, other)),
        terms.conditional(terms.truth(False), other, term),
    ]
    if generator.effect:
        general.append(terms.conditional(generator.coin(), term, term))
    return general, [*_by_form(generator, term), *_by_type(generator, term, x)]


def _by_form(generator, term):
    parts = term.parts
    if term.form == "operator" and term.detail in _MIRRORED:
        yield terms.operator(_MIRRORED[term.detail], *reversed(parts))
    if term.form == "match" and parts[0].type == BOOL:
        yield terms.conditional(_negated(parts[0]), parts[2], parts[1])
    if term.form == "let":
        yield terms.apply(terms.function(term.binds[1][0], parts[1]), parts[0])
    if term.form == "flip":
        yield _negated(replace(term, detail=1 - term.detail))
    if term.form == "define":
        yield replace(term, detail=term.detail + 1)
    if term.form in ("construct", "operator", "apply") and parts:
        last = generator.variable(parts[-1].type)
        yield terms.let(last, parts[-1], replace(term, parts=(*parts[:-1], last)))


def _by_type(generator, term, x):
    type = term.type
    if type == generator.number:
        one = generator.literal(1)
        yield terms.operator("-", terms.operator("+", one, term), one)
        yield terms.let(x, term, terms.operator("max", x, terms.operator("-", x, one)))
    elif type == STREAM:
        yield Term("fold", STREAM, (generator.unfold(term),))
    elif type.former == "&":
        yield terms.let(x, term, terms.lazy(terms.project("fst", x), terms.project("snd", x)))
    elif type.former == "-o":
        argument = generator.variable(type.parts[0])
        yield terms.let(x, term, terms.function(argument, terms.apply(x, argument)))
    else:
        binds = {t: tuple(map(generator.variable, f)) for t, f in terms.constructors(type).items()}
        yield terms.match(term, *((b, terms.construct(type, t, *b)) for t, b in binds.items()))


def _mutations(generator, term, scope):
    other = generator.term(term.type, scope, 1)
    unused = generator.term(generator.number, scope, 2)
    general = [
        other,
        Term("loop", term.type),
        terms.conditional(generator.term(BOOL, scope, 1), term, other),
        terms.let(generator.variable(unused.type), unused, term),
    ]
    particular = []
    if term.type == generator.number:
        particular.append(terms.operator("+", term, generator.literal()))
    if term.type == BOOL:
        particular.append(_negated(term))
    if term.form == "operator" and term.detail in _SLIPS:
        particular.append(replace(term, detail=_SLIPS[term.detail]))
    if term.form == "flip":
        particular.append(replace(term, detail=term.detail / 2))
    if term.form == "let" and term.parts[1].form == "lambda":
        # This delays the computation, and repeats it at each call.
        delayed = terms.let(term.binds[1][0], term.parts[0], term.parts[1].parts[0])
        particular.append(replace(term.parts[1], parts=(delayed,)))
    return general, particular
