"""The algebras that an `algebra` line can name."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, Final

from quantale.grades.affine import Affine
from quantale.grades.interval import Interval
from quantale.grades.linear import Linear
from quantale.grades.product import Product
from quantale.grades.protocol import Algebra, GradeError
from quantale.grades.security import Security
from quantale.grades.sensitivity import Sensitivity
from quantale.grades.single import Chains, SingleAlgebra
from quantale.grades.unrestricted import Unrestricted
from quantale.grades.usage import Usage

_ALGEBRAS: Final[dict[str, type[SingleAlgebra[Any]]]] = {
    "usage": Usage,
    "affine": Affine,
    "linear": Linear,
    "interval": Interval,
    "unrestricted": Unrestricted,
    "sensitivity": Sensitivity,
    "security": Security,
}

ALGEBRA_NAMES: Final = tuple(_ALGEBRAS)
DEFAULT_ALGEBRA: Final = "usage"


def build_algebra(factors: Sequence[tuple[str, Chains]]) -> Algebra[Any]:
    """The algebra with these factors, each a name and its chains of levels."""
    built = [_lookup(name)(chains) for name, chains in factors]
    return built[0] if len(built) == 1 else Product(built)


def _lookup(name: str) -> type[SingleAlgebra[Any]]:
    if name in _ALGEBRAS:
        return _ALGEBRAS[name]
    close = get_close_matches(name, ALGEBRA_NAMES, n=1)
    advice = f"did you mean `{close[0]}`?" if close else f"there are {', '.join(ALGEBRA_NAMES)}"
    raise GradeError(f"there is no algebra `{name}`; {advice}")
