"""The types and terms of generated programs. They share nothing with the product's own trees."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple


class Type(NamedTuple):
    former: str
    parts: tuple = ()
    grade: Any = None


INT, REAL, BOOL, UNIT, STREAM = map(Type, ("Int", "Real", "Bool", "Unit", "Stream"))
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


@dataclass(frozen=True)
class Term:
    """One node. `binds[i]` are the variables, as terms, that are in scope in `parts[i]` alone.

    form        parts               detail
    variable                        its name
    number                          its value
    loop, choose
    flip                            the probability
    construct   the fields          the tag; pairs and boxes have the tags `Pair` and `Box`
    match       the subject, arms   (the arms are in the order of `constructors`)
    operator    the operands        its sign
    lambda      the body            whether the parameter's pattern opens a box
    apply, let, lazy, fst, snd, fold, unfold
    define      argument, body      a number that tells copies apart; the body is a closed `def`
    recurse     argument            (calls the nearest `define`)
    """

    form: str
    type: Type
    parts: tuple = ()
    detail: Any = None
    binds: tuple = ()

    def bound_in(self, index):
        return self.binds[index] if self.binds else ()

    def with_part(self, path, new):
        if not path:
            return new
        parts = list(self.parts)
        parts[path[0]] = parts[path[0]].with_part(path[1:], new)
        return replace(self, parts=tuple(parts))

    def places(self, scope=(), path=()):
        """Each subterm, with its path and the variables in scope there."""
        yield self, scope, path
        for index, part in enumerate(self.parts):
            outer = () if (self.form, index) == ("define", 1) else scope
            yield from part.places(outer + self.bound_in(index), (*path, index))


def constructors(type):
    """The field types of each tag; empty for a type that no pattern takes apart."""
    match type.former, type.parts:
        case "Unit", _:
            return {"()": ()}
        case "Bool", _:
            return {"True": (), "False": ()}
        case "*", parts:
            return {"Pair": parts}
        case "!", parts:
            return {"Box": parts}
        case "+", (left, right):
            return {"Inl": (left,), "Inr": (right,)}
        case "Option", parts:
            return {"None": (), "Some": parts}
        case "List", (element,):
            return {"Nil": (), "Cons": (element, type)}
    return {}


def box_type(grade, content):
    return Type("!", (content,), grade)


def construct(type, tag, *fields):
    return Term("construct", type, fields, tag)


def truth(value):
    return construct(BOOL, str(value))


def pair(left, right):
    return construct(Type("*", (left.type, right.type)), "Pair", left, right)


def lazy(left, right):
    return Term("lazy", Type("&", (left.type, right.type)), (left, right))


def project(side, subject):
    return Term(side, subject.type.parts[side == "snd"], (subject,))


def operator(sign, *operands):
    return Term("operator", BOOL if sign in COMPARISONS else operands[0].type, operands, sign)


def function(parameter, body):
    type = Type("-o", (parameter.type, body.type))
    return Term("lambda", type, (body,), False, ((parameter,),))


def apply(callee, argument):
    return Term("apply", callee.type.parts[1], (callee, argument))


def let(variable, bound, body):
    return Term("let", body.type, (bound, body), binds=((), (variable,)))


def match(subject, *arms):
    """Each arm is its variables and its body."""
    binds, bodies = zip(*arms, strict=True)
    return Term("match", bodies[0].type, (subject, *bodies), binds=((), *binds))


def conditional(condition, yes, no):
    return match(condition, ((), yes), ((), no))


def define(parameter, body, argument):
    return Term("define", body.type, (argument, body), 0, ((), (parameter,)))
