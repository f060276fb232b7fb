"""The XML form: instances, their parameters and the connections between them."""

from __future__ import annotations

from dataclasses import dataclass, field

from queuekit.components import checks
from queuekit.files import limits
from queuekit.files.tree import Keys, Node, at_line, composed, given_twice, too_deep

_SECTIONS = ("model", "parts", "views", "experiment")
_CONTENT = ("parameter", "item", "instance", "connection")
_GRAMMAR = {  # by element, its attributes and the elements that it may hold
    "": ((), ("queuekit",)),
    "queuekit": (("version", "unit"), _SECTIONS),
    "model": (("type", "use"), ("parameter", "instance", "connection")),
    "parts": ((), ("parameter", "instance")),
    "views": ((), ("instance",)),
    "experiment": (("use",), ("parameter",)),
    "instance": (("name", "type", "use"), ("parameter", "instance", "connection")),
    "parameter": (("name", "value", "type", "use"), _CONTENT),
    "item": (("value", "type", "use"), _CONTENT),
    "connection": (("from", "to", "probability"), ()),
}


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[_Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def required(self, name: str) -> str:
        if name not in self.attributes:
            raise at_line(self.line, f'<{self.tag}> needs {name}="..."')
        return self.attributes[name]


def read_assembly(text: str) -> Node:
    """The tree that the same model has in TOML."""
    return _node(_parse(text), ())


def _parse(text: str) -> _Element:
    from xml.parsers import expat

    parser = expat.ParserCreate("utf-8")
    within = [_Element("", {}, 1)]
    body = text.lstrip()  # nothing may come before a declaration, but blank lines often do
    skipped = text.count("\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        own = {
            key: composed(value.strip())
            for key, value in attributes.items()
            if not key.startswith(("xmlns", "xsi:", "xml:"))
        }
        element = _Element(tag, own, parser.CurrentLineNumber + skipped)
        if len(within) > limits.DEPTH:
            raise too_deep(element.line)
        _check(element, within[-1].tag)
        within[-1].children.append(element)
        within.append(element)

    def refuse_doctype(*_: object) -> None:
        raise at_line(parser.CurrentLineNumber + skipped, "a DOCTYPE and its entities are not allowed; delete it")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: within.pop()
    parser.CharacterDataHandler = lambda words: within[-1].text.append(words)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise at_line(error.lineno + skipped, f"this is not valid XML ({expat.ErrorString(error.code)})") from None
    return within[0].children[0]


def _check(element: _Element, parent: str) -> None:
    allowed = _GRAMMAR[parent][1]
    if element.tag not in allowed:
        holder = f"<{parent}>" if parent else "a model file"
        mend = checks.suggest(element.tag, allowed)
        raise at_line(element.line, f"{holder} has no element {checks.show(element.tag)}; {mend}")
    known = _GRAMMAR[element.tag][0]
    for name in element.attributes:
        if name not in known:
            mend = checks.suggest(name, known)
            if "type" in known and not mend.startswith("did"):
                mend = f'put <parameter name="{name[:80]}" value="..."/> inside it'
            raise at_line(element.line, f"<{element.tag}> has no attribute {checks.show(name)}; {mend}")


def _node(element: _Element, keys: Keys) -> Node:
    line, children = element.line, element.children
    own = {key: value for key, value in element.attributes.items() if key not in ("name", "value")}
    texts = [words] if (words := "".join(element.text).strip()) else []
    texts += [element.attributes["value"]] if "value" in element.attributes else []
    items = [child for child in children if child.tag == "item"]
    if len(texts) + bool(items) + bool(own or len(items) < len(children)) > 1:
        raise at_line(line, f"<{element.tag}> holds one value, or items, or parameters, not a mixture", keys)
    if texts:
        return Node(composed(texts[0]), keys, line, untyped=True)
    if items:
        return Node([_node(item, (*keys, at)) for at, item in enumerate(items)], keys, line)
    table = {key: Node(value, (*keys, key), line, untyped=True) for key, value in own.items()}
    for child in children:
        if child.tag == "connection":
            _connect(_section(table, (*keys, "routes"), child.line), child, (*keys, "routes"))
        elif child.tag == "instance" and element.tag not in ("parts", "views"):
            stations = _section(table, (*keys, "stations"), child.line)
            _put(stations, _node(child, (*keys, "stations", child.required("name"))))
        else:
            _put(table, _node(child, (*keys, child.tag if child.tag in _SECTIONS else child.required("name"))))
    return Node(table, keys, line)


def _section(table: dict[str, Node], keys: Keys, line: int) -> dict[str, Node]:
    return table.setdefault(str(keys[-1]), Node({}, keys, line)).table()


def _put(table: dict[str, Node], node: Node) -> None:
    key = str(node.keys[-1])
    if key not in table:
        table[key] = node
    elif key == "routes" and node.get("type") is None:  # routers are parameters, and may follow the connections
        for route in node.table().values():
            _put(table[key].table(), route)
    else:
        raise given_twice(node.keys, node.line, table[key].line)


def _connect(routes: dict[str, Node], connection: _Element, keys: Keys) -> None:
    start, end, line = connection.required("from"), connection.required("to"), connection.line
    chance = connection.attributes.get("probability")
    if start in routes and (chance is None or not isinstance(routes[start].value, dict)):
        message = f"there is a route from here on line {routes[start].line} too; give each connection a probability"
        raise at_line(line, message, (*keys, start))
    if chance is None:
        routes[start] = Node(end, (*keys, start), line, untyped=True)
    else:
        _put(_section(routes, (*keys, start), line), Node(chance, (*keys, start, end), line, untyped=True))
