"""Checked files, programs and claims from source text."""

from quantale.core.program import Claim
from quantale.syntax.document import Chunk
from quantale.workspace.workspace import Workspace


def checked_file(source):
    workspace = Workspace()
    workspace.open("untitled:test", source)
    return workspace.file("untitled:test")


def codes(source):
    """Of the diagnostics, in order. Queries are not run."""
    return [diagnostic.code for diagnostic in checked_file(source).diagnostics()]


def program_of(source):
    return checked_file(source).program


def claims_of(source):
    """The program, and the claim of each `assert`, `refute` and `compare`."""
    file = checked_file(source)
    queries = [file.module.query(placed.chunk) for placed in _clean(file.queries())]
    return file.program, [query for query in queries if isinstance(query, Claim)]


def claim_of(source):
    """The program and its last claim."""
    program, claims = claims_of(source)
    return program, claims[-1]


def term_of(source, expression):
    """The program, and the core term of an expression in its scope."""
    file = checked_file(source)
    chunk = Chunk(f"eval {expression}", "eval")
    assert chunk.diagnostic is None, chunk.diagnostic
    return file.program, file.module.lower_query(chunk).term


def _clean(queries):
    for placed in queries:
        others = [each for each in placed.diagnostics if each.code != "grade"]
        assert not others, f"{placed.source}: {others[0].message}"
    return queries


class Buffer:
    """An open file, edited by naming the text to replace."""

    def __init__(self, source, path="untitled:test", workspace=None):
        self.path = str(path)
        self.workspace = workspace or Workspace()
        self.workspace.open(self.path, source)
        self.file.diagnostics()

    @property
    def file(self):
        return self.workspace.file(self.path)

    @property
    def codes(self):
        return [diagnostic.code for diagnostic in self.file.diagnostics()]

    @property
    def messages(self):
        return [diagnostic.message for diagnostic in self.file.diagnostics()]

    def replace(self, old, new):
        """The first occurrence. Returns the codes of the diagnostics afterwards."""
        start = self.workspace.text(self.path).string.index(old)
        self.workspace.edit(self.path, start, start + len(old), new)
        return self.codes
