"""What a run would choose, and why."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from queuekit.components.tables import cell
from queuekit.models.engine import choice
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.simulation import Simulation


@dataclass(frozen=True)
class Choice:
    """`what` had to be settled, and `chosen` was taken. `assumes` and `suits` are its own account of itself."""

    what: str
    chosen: str
    why: str
    assumes: str = ""
    suits: str = ""


@dataclass(frozen=True, repr=False)
class Explanation:
    """The choices behind a run. Print it, or look one up by its subject, as in `explanation["engine"].chosen`."""

    choices: Sequence[Choice]

    def __getitem__(self, what: str) -> Choice:
        for made in self.choices:
            if made.what == what:
                return made
        raise KeyError(f"there is no choice of {what!r}; use one of {[made.what for made in self.choices]}")

    def __iter__(self) -> Iterator[Choice]:
        return iter(self.choices)

    def __repr__(self) -> str:
        lines = []
        for made in self.choices:
            lines.append(f"{cell(made.what)}: {cell(made.chosen)}")
            for label, text in (("why", made.why), ("assumes", made.assumes), ("suits", made.suits)):
                words = cell(" ".join(text.split()))
                lines += textwrap.wrap(words, 100, initial_indent=f"  {label:9}", subsequent_indent=" " * 11)
        return "\n".join(lines)


def explanation_of(model: Model, rules: Rules, observers: Sequence[object], asked: str) -> Explanation:
    simulation = Simulation(model, rules)  # which refuses what `simulate` would
    engine = choice.choose_engine(model, rules, observers, asked)
    obstacles = choice.beyond_the_kernel(model, rules, observers)
    why = f"the kernel cannot take {'; '.join(obstacles)}" if obstacles else "nothing here is beyond the kernel"
    choices = [
        Choice("engine", engine, why if asked == "auto" else f"you asked for it; {why}", *choice.ENGINES[engine])
    ]
    if engine == "kernel":
        choices.append(Choice("event set", "none", "the kernel keeps its events in arrays of its own"))
    else:
        events, why = choice.choose_event_set(model, rules, steered=False)
        choices.append(Choice("event set", choice.name_of(events), why, events.assumes, events.suits))
    why = "no other was asked for" if rules.ties == "default" else "you asked for it"
    choices.append(Choice("tie rule", rules.ties, why, *choice.TIE_RULES[rules.ties]))
    for node in simulation.world.nodes:
        where = f" at {' / '.join(node.path)}" if node.path else ""
        for component in () if node.model is None else node.model.components:
            choices += [Choice(what + where, *rest) for what, *rest in getattr(component, "choices", list)()]
    return Explanation(choices)
