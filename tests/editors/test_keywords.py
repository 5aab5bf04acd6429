"""Each editor lists the keywords for itself. The grammar says which they are."""

import json
import re
from pathlib import Path

from lark import Lark
from lark.lexer import PatternStr

import quantale

ROOT = Path(__file__).parents[2]


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def grammar_keywords():
    terminals = Lark(read("grammar/quantale.lark"), parser="lalr").terminals
    words = {each.pattern.value for each in terminals if isinstance(each.pattern, PatternStr)}
    return {word for word in words if word.isascii() and word.isalpha()}


def test_vs_code_highlights_the_keywords_of_the_grammar():
    grammar = json.loads(read("editors/vscode/syntaxes/quantale.tmLanguage.json"))
    rules = grammar["repository"]["keywords"]["patterns"]
    lists = [re.match(r"\(\?:([a-z|]+)\)", rule["match"])[1] for rule in rules]
    assert set("|".join(lists).split("|")) == grammar_keywords()


def test_neovim_highlights_the_keywords_of_the_grammar():
    syntax = read("editors/nvim/syntax/quantale.vim")
    lists = re.findall(r"^syntax keyword \w+((?: [a-z]+(?= |$))+)", syntax, re.MULTILINE)
    assert set("".join(lists).split()) == grammar_keywords()


def test_the_extension_has_the_version_of_the_server():
    assert json.loads(read("editors/vscode/package.json"))["version"] == quantale.__version__
