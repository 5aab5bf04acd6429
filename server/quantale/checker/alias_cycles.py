"""Which of a file's aliases are defined in terms of each other."""

from __future__ import annotations

from collections.abc import Mapping

from quantale.checker.scope import Scope
from quantale.syntax import tree
from quantale.syntax.walk import descendants


def mentions(alias: tree.AliasDeclaration) -> list[tree.Identifier]:
    return [node.name for node in descendants(alias.type) if isinstance(node, tree.TypeName)]


def alias_groups_of(scope: Scope) -> Mapping[str, str]:
    """Two aliases map to the same name exactly when each leads to the other."""
    import networkx  # It is slow to import, and only a file with a faulty alias needs it.

    graph: networkx.DiGraph[str] = networkx.DiGraph()
    for text in scope.names("type"):
        if (alias := scope.own_alias(text)) is not None:
            graph.add_node(text)
            graph.add_edges_from([(text, mention.text) for mention in mentions(alias)])
    groups: dict[str, str] = {}
    for component in networkx.strongly_connected_components(graph):
        groups |= dict.fromkeys(component, min(component))
    return groups
