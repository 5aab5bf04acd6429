"""A second opinion on inference: the types on a core term must fit together by subtyping."""

from quantale.core import terms
from quantale.core.operations import constructors_of, is_subtype, substitute
from quantale.core.reach import children
from quantale.core.types import INT, REAL


def check_core(term, program):
    algebra = program.algebra

    def fits(actual, expected):
        assert is_subtype(actual, expected, algebra), (actual, expected)

    def bind(pattern, type_):
        if isinstance(pattern, terms.Binder):
            fits(type_, pattern.type)
        elif isinstance(pattern, terms.NumberPattern):
            assert type_ == (INT if isinstance(pattern.value, int) else REAL)
        else:
            fields = constructors_of(type_, program)[pattern.tag]
            for field, field_type in zip(pattern.fields, fields, strict=True):
                bind(field, field_type)

    match term:
        case terms.Local():
            fits(term.binder.type, term.type)
        case terms.Global():
            callee = program.definition(term.name)
            types = dict(zip(callee.type_variables, term.type_arguments, strict=True))
            grades = dict(zip(callee.grade_variables, term.grade_arguments, strict=True))
            fits(substitute(callee.type, types, grades, algebra), term.type)
        case terms.Number():
            assert term.type == (INT if isinstance(term.value, int) else REAL)
        case terms.Primitive():
            assert len({operand.type for operand in term.operands}) == 1
        case terms.Construct():
            fields = constructors_of(term.type, program)[term.tag]
            for field, field_type in zip(term.fields, fields, strict=True):
                fits(field.type, field_type)
        case terms.Lambda():
            bind(term.parameter, term.type.parameter)
            fits(term.body.type, term.type.result)
        case terms.Apply():
            fits(term.argument.type, term.function.type.parameter)
            fits(term.function.type.result, term.type)
        case terms.LazyPair():
            fits(term.first.type, term.type.left)
            fits(term.second.type, term.type.right)
        case terms.Project():
            fits((term.pair.type.left, term.pair.type.right)[term.side], term.type)
        case terms.Match():
            for pattern, body in term.arms:
                bind(pattern, term.scrutinee.type)
                fits(body.type, term.type)
    for part in children(term):
        check_core(part, program)
