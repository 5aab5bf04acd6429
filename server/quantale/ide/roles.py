"""The kinds of token that are coloured. The server lists them before it loads the checker."""

from typing import Literal, TypeAlias

Role: TypeAlias = Literal[
    "keyword",
    "comment",
    "number",
    "operator",
    "namespace",
    "type",
    "typeParameter",
    "enumMember",
    "function",
    "parameter",
    "variable",
    "decorator",
]
