"""`!?` agrees with the grading rules, as the generator of random programs works them out."""

import re

import pytest

from quantale.checker.grading import usages
from tests.support.generator.settings import generators
from tests.support.generator.source import Source
from tests.support.programs import checked_file


@pytest.mark.parametrize("lazily", [False, True])
def test_a_hole_is_filled_with_the_demand(monkeypatch, lazily):
    if lazily:
        monkeypatch.setattr(usages, "_FEW_VARIABLES", 0)
    for generator in generators(None, 8):
        variables = tuple(generator.variable(generator.type()) for _ in range(3))
        body = generator.term(generator.type(), variables, 4)
        least = {x: generator.grading.demand(x, body) for x in variables}
        source = str(Source(generator).definition("main", least, body))
        head, main = source.split("def main")
        asking = re.sub(r"(\(\[\w+\] : !)(\([^()]*\)|\S+)", r"\1?", main, count=len(least))
        fills = [each.fill for each in checked_file(f"{head}def main{asking}").diagnostics()]
        assert fills == [generator.algebra.show(grade) for grade in least.values()], source
