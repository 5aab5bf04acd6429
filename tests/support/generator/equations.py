"""Random expressions over a fixed library, by a grammar whose holes are sorts in braces."""

import random
import re
from pathlib import Path
from typing import NamedTuple

_LIBRARY = (Path(__file__).parent / "library.qtl").read_text(encoding="utf-8")
_HOLE = re.compile(r"\{(\w+)\}")
_COINS = {None: "True", "probability": "flip 0.25", "nondeterminism": "choose"}

TYPES = {
    "nat": "Nat",
    "int": "Int",
    "real": "Real",
    "list": "List Int",
    "stream": "Stream",
    "step": "Int -o Int",
    "curve": "Real -o Real",
}
_VARIABLES = {"nat": "m", "int": "n", "real": "x", "list": "xs", "stream": "s", "step": "f"}
_FORMS = {
    "nat": "Z; S {nat}; plus {nat} {nat}; minus {nat} {nat}; stay {nat}; length {list}",
    "int": r"""(0 : Int); (3 : Int); {int} + {int}; {int} - {int}; {int} / {int}; {int} % 2;
        down {int}; total {int} {list}; first {list}; head {stream}; sign {real}; {step} {int};
        settle {step} {int}; iterate 2 {step} {int}; let _ = {step} in {int};
        let g = {step} in g 0 - g 0; if {int} == {int} then {int} else {int};
        if coin then {int} else {int}""",
    "real": r"""0.5; (-3.0); {real} + {real}; {real} / {real}; {real} % 1.5; real {int};
        {curve} {real}; iterate 2 {curve} {real}; late 1 ({real} & {real});
        case ({real}, {int}) of | (0.5, _) -> {real} | (z, _) -> z / 2 end;
        if coin then {real} else {real}""",
    "list": r"""(Nil : List Int); {int} :: {list}; append {list} {list}; reverse {list};
        take {nat} {list}; insert {int} {list}; map [{step}] {list}""",
    "stream": r"""orbit (add 1) 0; orbit {step} {int}; zip {stream} {stream}; keep {stream};
        tail {stream}""",
    "step": r"down; add {int}; \(n : Int). {int}; settle {step}; compose {step} {step}",
    "curve": r"(id : Real -o Real); over {real}; \(y : Real). y / {real}; iterate 2 {curve}",
}


class Expression(NamedTuple):
    sort: str
    form: str
    parts: tuple = ()

    def __str__(self):
        parts = iter(self.parts)
        return f"({_HOLE.sub(lambda _: str(next(parts)), self.form)})"


def preamble(effect):
    heading = f"algebra unrestricted effect {effect}" if effect else "algebra unrestricted"
    return f"{heading}\n{_LIBRARY}\ndef coin : Bool = {_COINS[effect]}\n"


class Equations:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def expression(self, sort, depth, *, closed=False):
        forms = [form.strip() for form in _FORMS[sort].split(";")]
        if depth <= 0:
            if not closed and sort in _VARIABLES and self.random.random() < 0.7:
                return Expression(sort, _VARIABLES[sort])
            forms = [form for form in forms if not _HOLE.search(form)]
        form = self.random.choice(forms)
        parts = [self.expression(hole, depth - 1, closed=closed) for hole in _HOLE.findall(form)]
        return Expression(sort, form, tuple(parts))

    def mutated(self, whole):
        if whole.parts and self.random.random() < 0.6:
            parts = list(whole.parts)
            index = self.random.randrange(len(parts))
            parts[index] = self.mutated(parts[index])
            return whole._replace(parts=tuple(parts))
        alike = [part for part in whole.parts if part.sort == whole.sort]
        return self.random.choice([*alike, self.expression(whole.sort, self.random.randrange(2))])

    def claim(self):
        left = self.expression(self.random.choice(list(TYPES)), self.random.randint(1, 3))
        sides = self.random.sample([left, self.mutated(left)], 2)
        bound = " ".join(f"({name} : {TYPES[sort]})" for sort, name in _VARIABLES.items())
        return f"assert forall {bound}. {sides[0]} {self.random.choice(['~', '<~'])} {sides[1]}"
