import random
import re

import pytest

from quantale.syntax import blocks
from quantale.syntax.text import Text, difference

PIECES = ["a", "bc", "\n", "\r", "\r\n", "\f", "\u2028", "\x85", "é", "😀"]


def random_string(generator, most):
    return "".join(generator.choices(PIECES, k=generator.randrange(most)))


def lines(text):
    return [text.line(number) for number in range(text.line_count)]


def test_only_line_feeds_and_returns_end_lines():
    assert lines(Text("a\fb\u2028c\x85d\r\ne\rf\n")) == ["a\fb\u2028c\x85d", "e", "f", ""]


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 7), ("utf-16", 4), ("utf-32", 3)])
def test_columns_count_in_each_encoding(encoding, column):
    text = Text("😀\r\naé😀z")
    assert text.position(6, encoding) == (1, column)
    assert text.offset(1, column, encoding) == 6


def test_positions_out_of_range_are_clamped():
    text = Text("a😀\r\nb")
    assert text.offset(0, 99) == text.offset(0, 99, "utf-16") == 2
    assert text.offset(99, 0) == 5
    assert text.offset(0, 2, "utf-16") == 1
    assert text.position(99) == (1, 1)


@pytest.mark.parametrize(
    ("string", "line_end"), [("", "\n"), ("a", "\n"), ("a\r\nb\n", "\r\n"), ("\rb", "\r")]
)
def test_the_first_line_end_is_the_file_s(string, line_end):
    assert Text(string).line_end == line_end


@pytest.mark.parametrize("seed", range(10))
def test_the_line_index_follows_any_edits(seed, monkeypatch):
    monkeypatch.setattr(blocks, "_CHARACTERS_PER_BLOCK", 1 + 2 * seed)
    monkeypatch.setattr(blocks, "_OFFSETS_PER_BLOCK", 1 + seed)
    generator = random.Random(seed)
    string = random_string(generator, 60)
    text = Text(string)
    for _ in range(200):
        start = generator.randint(0, len(string))
        end = min(start + generator.randrange(5), len(string))
        new = random_string(generator, 5)
        before, old_lines = text, lines(text)
        text, string = text.replace(start, end, new), string[:start] + new + string[end:]
        assert text.string == string
        assert lines(text) == re.split(r"\r\n|\r|\n", string)
        offset = generator.randint(0, len(string))
        assert text.position(offset) == Text(string).position(offset)
        assert lines(before) == old_lines


def test_a_difference_is_one_small_replacement():
    generator = random.Random(0)
    for _ in range(300):
        head, old, new, tail = (random_string(generator, most) for most in (6000, 4, 4, 20))
        start, end, text = difference(head + old + tail, head + new + tail)
        source = head + old + tail
        assert source[:start] + text + source[end:] == head + new + tail
        assert end - start <= len(old) and len(text) <= len(new)
