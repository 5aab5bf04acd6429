"""How large source text may be. Past a limit, the answer is a `limit` error."""

from typing import Final

MAX_FILE_CHARACTERS: Final = 20_000_000
MAX_DECLARATIONS: Final = 200_000
# In one declaration. A comment counts as one.
MAX_TOKENS: Final = 1_000_000
MAX_DIGITS: Final = 10_000
# Levels of terms, patterns and brackets. Each operand of a sum, and each `let`, is one level.
MAX_NESTING: Final = 100_000
# Types are compared and hashed on the C stack, which is far smaller than Python's own.
MAX_TYPE_NESTING: Final = 1_000

FILE_TOO_LARGE: Final = f"this file is longer than the limit of {MAX_FILE_CHARACTERS:,} characters"
TOO_MANY_DECLARATIONS: Final = (
    f"this file has more than the limit of {MAX_DECLARATIONS:,} declarations"
)
