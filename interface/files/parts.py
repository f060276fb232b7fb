"""Replaces each `use` by the part that it names."""

from __future__ import annotations

from typing import NamedTuple

from queuekit.components import checks
from queuekit.files import limits
from queuekit.files.tree import Fault, Node, too_deep


class _Sized(NamedTuple):
    node: Node
    values: int = 1
    depth: int = 0


def with_parts_in_place(root: Node) -> Node:
    """A part is measured once however often it is used, so a file that would grow huge is refused before it does."""
    parts = root.get("parts")
    return _Expansion({} if parts is None else parts.table()).of(root.without("parts"), 0).node


class _Expansion:
    def __init__(self, parts: dict[str, Node]) -> None:
        self._parts = parts
        self._done: dict[str, _Sized] = {}
        self._begun: list[str] = []

    def of(self, node: Node, level: int) -> _Sized:
        if level > limits.DEPTH:
            raise too_deep(node.line)
        if not isinstance(node.value, list | dict):
            return _Sized(node, node.size())
        part = _Sized(Node({}))
        if (use := node.get("use")) is not None and isinstance(use.value, str):
            part, node = self._part(use, use.value, level), node.without("use")
            if not node.value:
                return part
            if not isinstance(part.node.value, dict):
                raise Fault(node, f"the part {use.shown()} is not a table, so no other key can go beside `use`")
        inner = [self.of(child, level + 1) for child in node.children()]
        values = part.values + sum(child.values for child in inner)
        depth = max(part.depth, 1 + max((child.depth for child in inner), default=0))
        if level + depth > limits.DEPTH:
            raise too_deep(node.line)
        if values > limits.VALUES:
            raise Fault(
                node, f"with its parts in place this has more than {limits.VALUES:,} values; use them less often"
            )
        nodes = [child.node for child in inner]
        value = part.node.table() | dict(zip(node.value, nodes, strict=True)) if isinstance(node.value, dict) else nodes
        return _Sized(node._replace(value=value), values, depth)

    def _part(self, use: Node, name: str, level: int) -> _Sized:
        if name not in self._parts:
            raise Fault(use, f"there is no part {use.shown()}; {checks.suggest(name, self._parts)}")
        if name not in self._done:
            if name in self._begun:
                circle = " -> ".join(map(checks.show, [*self._begun[self._begun.index(name) :], name]))
                raise Fault(use, f"a part cannot use itself: {circle}")
            self._begun.append(name)
            self._done[name] = self.of(self._parts[name], level + 1)
            self._begun.pop()
        return self._done[name]
