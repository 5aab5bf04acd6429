import pytest

from quantale.syntax import document
from quantale.workspace import modules


class Work:
    """The source of each declaration that has been parsed or checked."""

    def __init__(self):
        self.parsed, self.checked = [], []

    def clear(self):
        self.parsed.clear()
        self.checked.clear()

    @property
    def names(self):
        """The second word of each that was checked, in alphabetical order."""
        return sorted(source.split()[1] for source in self.checked)


@pytest.fixture
def work(monkeypatch):
    work, parse, check = Work(), document.parse_declaration, modules.check

    def recording_parse(source):
        work.parsed.append(source)
        return parse(source)

    def recording_check(declaration, source, scope):
        work.checked.append(source)
        return check(declaration, source, scope)

    monkeypatch.setattr(document, "parse_declaration", recording_parse)
    monkeypatch.setattr(modules, "check", recording_check)
    return work
