"""Nodes of a program, picked out by `«` and `»` in its source."""

import re

from quantale.syntax.walk import descendants
from tests.support.programs import checked_file


def marked(source):
    """The checked file, and for each mark its declaration and the innermost node of that span."""
    file = checked_file(re.sub("[«»]", "", source))
    found = []
    for count, mark in enumerate(re.finditer("«(.*?)»", source)):
        start = mark.start() - 2 * count
        placed = file.declaration_at(start)
        span = start - placed.start, start - placed.start + len(mark[1])
        nodes = [node for node in descendants(placed.tree) if (node.start, node.end) == span]
        found.append((placed, nodes[-1]))
    return file, found
