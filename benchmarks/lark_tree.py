"""The baseline for a cold check: prints the seconds that lark takes to build a file's tree.

Starting Python, importing lark and deriving its tables are not counted.
"""

import sys
from pathlib import Path

from lark import Lark

from benchmarks.timing import seconds

_GRAMMAR = Path(__file__).parents[1] / "grammar" / "quantale.lark"

if __name__ == "__main__":
    grammar = _GRAMMAR.read_text(encoding="utf-8")
    parser = Lark(grammar, parser="lalr", lexer="basic", propagate_positions=True)
    text = Path(sys.argv[1]).read_text(encoding="utf-8")
    print(seconds(lambda: parser.parse(text)))
