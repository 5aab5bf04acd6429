"""Real programs, and random slips to make in them."""

from functools import cache
from pathlib import Path

from quantale.syntax import lexer

ROOT = Path(__file__).parents[2]

_WORDS = sorted(lexer.KEYWORDS | lexer.SYMBOLS | lexer.OTHER_SPELLINGS.keys())
_ODDITIES = [
    *("\n", "\r", "\r\n", "\t", "\f", "\u2028", "\xa0", "--", "-- ", "\ndef ", "\0", "😀", "−"),
    *("e\u0301", "0", "1", "0.5", "1/0", "!?", "!0", "!inf", "(1..2)", "low", "Int", "Nil", "x"),
]


@cache
def samples():
    """The text of every example and conformance case."""
    folders = (ROOT / "examples", ROOT / "tests" / "conformance")
    paths = sorted(path for folder in folders for path in folder.rglob("*.qtl"))
    return [path.read_text(encoding="utf-8") for path in paths]


def random_edit(source, random):
    """A replacement, as start, end and text. Some keep the program parsing, and some do not."""
    tokens = lexer.tokenize(source)
    if not tokens:
        return 0, len(source), random.choice(samples())
    index = random.randrange(len(tokens))
    kind, text, start, end = tokens[index]
    reach = tokens[min(index + random.randrange(8), len(tokens) - 1)][3]
    anywhere = random.randint(0, len(source))
    lines = source.splitlines(keepends=True)
    line = random.randrange(len(lines))
    line_start = sum(map(len, lines[:line]))
    match random.randrange(12):
        case 0:
            return start, random.choice([end, reach]), ""
        case 1:
            return start, random.choice([start, end]), f" {random.choice(_WORDS)} "
        case 2:
            return anywhere, anywhere, random.choice(_ODDITIES)
        case 3:
            return anywhere, min(anywhere + random.randint(1, 3), len(source)), ""
        case 4:
            target = random.choice(tokens)[2]
            return target, target, f" {source[start:reach]} "
        case 5:
            return line_start, line_start + len(lines[line]), ""
        case 6:
            donor = random.choice([source, random.choice(samples())])
            return line_start, line_start, random.choice(donor.splitlines()) + "\n"
        case 7:
            return start, end, random.choice(["[{}]", "({0} + {0})", "?", "(\\_. {})"]).format(text)
    words = [token for token in tokens if token[0] in (lexer.NAME, lexer.UPPER_NAME, lexer.NUMBER)]
    kind, _, start, end = random.choice(words or tokens)
    return start, end, random.choice([token[1] for token in tokens if token[0] == kind])


def mutate(source, random, edits):
    for _ in range(edits):
        start, end, new = random_edit(source, random)
        source = source[:start] + new + source[end:]
    return source
