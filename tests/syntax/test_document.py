import random

import pytest

from quantale.syntax import document as documents
from quantale.syntax.document import Document
from tests.support.mutations import random_edit, samples


def layout(document):
    return [
        (document.start(index), chunk.keyword, chunk.source)
        for index, chunk in enumerate(document.chunks)
    ]


def sources(string):
    return [chunk.source for chunk in Document(string).chunks]


def test_each_keyword_starts_a_declaration():
    assert sources("eval 1 eval -2\n  def f") == ["eval 1", "eval -2", "def f"]


def test_comments_and_longer_words_start_none():
    assert sources("-- def\neval undef def' -- eval\n + défdata -- x\n\n") == [
        "eval undef def' -- eval\n + défdata"
    ]


@pytest.mark.parametrize("string", ["", "\ufeff", " \r\n\xa0", "-- only\r-- comments"])
def test_a_blank_file_has_no_declarations(string):
    assert sources(string) == []


def test_documentation_is_the_comment_directly_above():
    document = Document("-- far\n\n-- One.\n--\n--  Two.\neval 1 -- aside\neval 2 eval 3")
    assert [document.documentation(index) for index in range(3)] == ["One.\n\n Two.", "", ""]


@pytest.mark.parametrize("seed", range(12))
def test_edits_split_as_a_fresh_document_does(seed):
    generator = random.Random(seed)
    document = Document(generator.choice(samples()))
    for _ in range(120):
        before = set(document.chunks)
        change = document.replace(*random_edit(document.text.string, generator))
        assert layout(document) == layout(Document(document.text.string))
        assert set(document.chunks) == before.difference(change.removed).union(change.added)
        assert list(map(document.index_of, document.chunks)) == list(range(len(document.chunks)))


def test_an_edit_replaces_only_the_declaration_that_it_touches():
    document = Document("eval 1\neval 2 eval 3\neval 4\n")
    change = document.replace(12, 13, "\n(5)")
    assert [chunk.source for chunk in change.removed] == ["eval 2"]
    assert [chunk.source for chunk in change.added] == ["eval \n(5)"]
    assert document.replace(0, 0, "-- moved\n\n") == ([], [])


def test_stray_text_joins_a_declaration_that_is_put_before_it():
    document = Document("\n\n+ 2\neval 3")
    document.replace(0, 0, "eval 1")
    assert [chunk.source for chunk in document.chunks] == ["eval 1\n\n+ 2", "eval 3"]


def test_order_survives_many_insertions_at_one_place():
    document = Document("eval 0\neval 1\neval 2\n")
    for count in range(200):
        document.replace(7, 7, f"eval -{count}\n")
    assert list(map(document.index_of, document.chunks)) == list(range(203))


def test_a_file_past_the_limit_is_one_error_until_it_shrinks(monkeypatch):
    monkeypatch.setattr(documents, "MAX_FILE_CHARACTERS", 20)
    document = Document("eval 1\neval 2\n")
    document.replace(0, 0, "eval 3\n")
    assert [chunk.diagnostic.code for chunk in document.chunks] == ["limit"]
    document.replace(14, 21, "")
    assert layout(document) == layout(Document("eval 3\neval 1\n"))
