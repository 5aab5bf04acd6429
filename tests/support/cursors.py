"""Source text with places marked in it: `$` is a cursor, and `«...»` a selection."""

import re

from tests.support.programs import checked_file


def unmark(marked):
    """The source, and the offset of each marker in it."""
    offsets = [match.start() - count for count, match in enumerate(re.finditer("[$«»]", marked))]
    return re.sub("[$«»]", "", marked), offsets


def at(marked):
    """The checked file, then the offsets."""
    source, offsets = unmark(marked)
    return checked_file(source), *offsets


def with_spans(source, spans):
    """The source with these spans marked as selections."""
    for start, end in sorted(spans, reverse=True):
        source = f"{source[:start]}«{source[start:end]}»{source[end:]}"
    return source
