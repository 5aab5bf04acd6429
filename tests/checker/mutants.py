"""Slips that keep a program parsing, so that they get as far as types and grades."""

import re

from quantale.syntax import tree
from quantale.syntax.document import Document
from quantale.syntax.walk import descendants
from tests.support.algebras import EVERY_ALGEBRA

# In a template, `@` is the node itself, and `#` is another of its sort from the same declaration.
_TERMS = [
    *("#", "#", "#", "?", "[@]", "@ + #", "@ * #", "0.5 * @", "@ / 3", "@ == #", "@ && #", "@ #"),
    *("(@, #)", "(@ & #)", "fst (@ & #)", "id @", "extract [@]", "diverge", "fold @", "unfold @"),
    *("\\_. @", "(\\v. v) @", "(\\[v]. v) [@]", "let v = @ in v", "let _ = # in @", "@ :: Nil"),
    *("let [v] = @ in v", "let [v] : !? Int = [#] in @", "if # then @ else @", "case @ of end"),
    *("case # of | 0 -> @ | _ -> # end", "case Some @ of | Some v -> v end", "dig @", "split @"),
    *("merge @ #", "flatten @", "flip 0.5", "choose", "if True then @ else #"),
]
_PATTERNS = ["#", "_", "[@]", "(@, _)", "fold @", "Some @", "0", "()", "(@ : !2 Int)", "@ :: _"]
_TYPES = [
    *("#", "#", "a", "Real", "Int", "Void", "!? @", "!0 @", "!2 @", "!inf @", "!r @", "List @"),
    *("@ * #", "@ & #", "@ + #", "# -o @", "mu s. @ * s"),
]
_GRADES = [
    *("#", "?", "?", "?", "0", "1", "2", "1/3", "inf", "high", "r", "0..1", "1..inf", "@ + 1"),
    *("@ * #", "@ + ?", "@ * r", "@, high", "?, ?"),
]
_SORTS = [
    (tree.Term, _TERMS),
    (tree.Pattern, _PATTERNS),
    (tree.Type, _TYPES),
    (tree.Grade, _GRADES),
]


def mutate_declaration(source, declaration, random):
    """The declaration's text, with one node replaced."""
    nodes = list(descendants(declaration))
    # The parentheses of a parameter are not those of a pattern.
    fixed = [*getattr(declaration, "parameters", ()), *getattr(declaration, "variables", ())]
    sort, templates = random.choices(_SORTS, weights=(5, 1, 2, 3))[0]
    alike = [node for node in nodes if isinstance(node, sort) and node not in fixed]
    if not alike:
        return source
    node = random.choice(alike)

    def filled(mark):
        chosen = node if mark[0] == "@" else random.choice(alike)
        return f"({source[chosen.start : chosen.end]})"

    new = re.sub("[@#]", filled, random.choice(templates))
    return f"{source[: node.start]}({new}){source[node.end :]}"


def mutate_program(source, random):
    """Changes about half of the declarations, and now and then the algebra."""
    document, pieces = Document(source), []
    for chunk in document.chunks:
        text = chunk.source
        if chunk.keyword == "algebra" and random.random() < 0.3:
            text = f"algebra {random.choice(EVERY_ALGEBRA)}"
        elif not chunk.diagnostic and random.random() < 0.5:
            text = mutate_declaration(text, chunk.tree, random)
            if re.search(r"\br\b", text) and "{" not in text:
                text = re.sub(r"^def \S+", r"\g<0> {r}", text)
        pieces.append(text)
    return "\n".join(pieces) + "\n"
