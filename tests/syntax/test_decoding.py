import codecs

import pytest

from quantale.syntax.decoding import DecodingError, decode

TEXT = "-- Größe 😀\r\neval λx. x\n"


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
    ],
)
def test_text_is_read_and_written_back_as_it_was_saved(mark, encoding):
    data = mark + TEXT.encode(encoding)
    decoded = decode(data)
    assert decoded.text == TEXT
    assert decoded.encode(TEXT) == data


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("eval 1\n-- Größe".encode("cp1252"), "line 2 has the byte 0xF6. It may be in a legacy"),
        (TEXT.encode("utf-16-le"), "UTF-16 with no byte-order mark"),
        (TEXT.encode("utf-16-be"), "UTF-16 with no byte-order mark"),
        (TEXT.encode("utf-16")[:-1], "not valid UTF-16-.E: line 2 .* damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
    ],
)
def test_other_bytes_are_refused_with_the_cause(data, cause):
    with pytest.raises(DecodingError, match=cause):
        decode(data)
