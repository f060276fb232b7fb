"""A file's views, by name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import cast

from queuekit.components import checks
from queuekit.files.builder import Builder
from queuekit.files.tree import Fault, Node
from queuekit.models.engine.model import Model
from queuekit.models.views.view import View


class Views(Mapping[str, View]):
    """Each is of the file's model, or of the earlier view that its `model` names.

    Making a view with a pilot runs the model, so that waits until the view is asked for.
    """

    def __init__(self, builder: Builder, section: Node, model: Model, file: str) -> None:
        self._model = model
        self._file = file
        self._recipes: dict[str, tuple[Callable[..., object], str | None]] = {}
        self._made: dict[str, View] = {}
        for name, node in section.table().items():
            builder.count("views", node)
            beneath = self._earlier(node.get("model"))
            self._recipes[name] = builder.prepare(node.without("model"), (View,)), beneath
            if node.get("pilot") is None and (beneath is None or beneath in self._made):
                self._make(name)

    def _earlier(self, name: Node | None) -> str | None:
        if name is None or name.value is None:
            return None
        if not isinstance(name.value, str) or name.value not in self._recipes:
            mend = checks.suggest(name.value, self._recipes) if self._recipes else "drop it for a view of the model"
            raise Fault(name, f"this must name an earlier view, not {name.shown()}; {mend}")
        return name.value

    def _make(self, name: str) -> View:
        if name not in self._made:
            make, beneath = self._recipes[name]
            self._made[name] = cast(View, make(model=self._model if beneath is None else self._make(beneath)))
        return self._made[name]

    def __getitem__(self, name: str) -> View:
        if name not in self:
            raise KeyError(f"{self._file} has no view {checks.show(name)}; {checks.suggest(name, self)}")
        try:
            return self._make(name)
        except Fault as fault:
            raise fault.told(self._file) from fault.__cause__

    def __contains__(self, name: object) -> bool:
        return name in self._recipes

    def __iter__(self) -> Iterator[str]:
        return iter(self._recipes)

    def __len__(self) -> int:
        return len(self._recipes)

    def __repr__(self) -> str:
        return f"Views({checks.show(list(self))})"
