"""Machinery that runs beside the queues, on the same calendar."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Generic, cast

import numpy as np
from typing_extensions import TypeVar

from queuekit.components import checks
from queuekit.components.calendar import Calendar
from queuekit.components.event import Event
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams

if TYPE_CHECKING:
    from queuekit.components.signals.ports import AnyInput, AnyPort
    from queuekit.components.signals.signal import Signal
    from queuekit.components.signals.switchboard import Switchboard

M_co = TypeVar("M_co", default=object, covariant=True)


class Seat(Stateful):
    """A component's place in a run. It is kept apart so that a subclass's attributes cannot clash with it."""

    def __init__(
        self, switchboard: Switchboard, scope: tuple[str, ...], path: str, model: object, streams: Streams
    ) -> None:
        self.switchboard = switchboard
        self.scope = scope  # the stations down to its model
        self.path = path
        self.model = model
        self.streams = streams
        self.number = len(switchboard._members)
        self.prepared = False
        self.rng: np.random.Generator | None = None
        self.mail: Mail | None = None


class Component(Stateful, Generic[M_co]):
    """A part of a model that is not a station. Give it to a stage or network as `components=`, or to a `Switchboard`.

    It is copied with its model, so read it afterwards from `result.model.components`. Keep its state in plain
    attributes, and it can be forked and saved. With `Component[MServersOneQueue]`, mypy knows the type of `model`.

    Args:
        name: what signals, observers and its random stream call it; by default its class's name, numbered if need be.
    """

    name: str = ""
    _seat: Seat | None = None

    def __init__(self, *, name: str | None = None) -> None:
        if name is not None:
            self.name = checks.text("name", name)

    @property
    def now(self) -> float:
        """The simulated time."""
        return 0.0 if self._seat is None else self._seat.switchboard.calendar.now

    @property
    def calendar(self) -> Calendar:
        """The calendar that it runs on, for events of its own."""
        return self._seated().switchboard.calendar

    @property
    def model(self) -> M_co:
        """The running stage or network that it was given to."""
        model = self._seated().model
        if model is None:
            raise RuntimeError(f"{self._label()} runs without a model; give it to a stage or network as components=")
        return cast(M_co, model)

    @property
    def rng(self) -> np.random.Generator:
        """A random stream of its own, which follows from the seed and its name."""
        seat = self._seated()
        if seat.rng is None:
            seat.rng = seat.streams.rng("component")
        return seat.rng

    def prepare(self) -> None:
        """Called once as the run begins, when all is connected."""

    def receive(self, signal: Signal, port: AnyInput) -> None:
        """Handle a signal that has come to one of its inputs. It is called in an event of its own, so may act."""
        raise NotImplementedError(f"{self._label()} has the input {port.name!r}, so must define receive(signal, port)")

    def status(self) -> Mapping[str, object]:
        """What it shows on a `Board` and in a `TimeSeries`. It is asked only if one watches, so must change nothing."""
        return {}

    def post(self) -> None:
        """Show observers its `status`. Call it after your own events; `prepare` and `receive` need not."""
        seat = self._seated()
        if seat.switchboard._readers:
            seat.switchboard._post(seat.path, self.status())

    def choices(self) -> list[tuple[str, str, str]]:
        """What was chosen for it, as (what, chosen, why), for `model.explain()`."""
        return []

    def _label(self) -> str:
        return self.name or type(self).__name__

    def _seated(self) -> Seat:
        if self._seat is None:
            raise RuntimeError(
                f"{self._label()} is not running; use the copy in run.model.components, or wait until prepare()"
            )
        return self._seat

    def _parts(self) -> Sequence[Component]:
        """The components sealed inside it."""
        return ()

    def _couplings(self) -> Sequence[tuple[AnyPort, AnyPort]]:
        return ()

    def _begin(self) -> None:
        self.prepare()
        self._seated().prepared = True
        self.post()

    def _accept(self, signal: Signal, port: AnyInput) -> None:
        """Take a signal in, without acting on it: the sender may be half way through a change."""
        seat = self._seated()
        if seat.mail is None:
            seat.mail = Mail(self)
            self.calendar._add(seat.mail, self.now)
        seat.mail.letters.append((signal, port))

    def _handle(self, signal: Signal, port: AnyInput) -> None:
        self.receive(signal, port)
        self.post()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({f'name={self.name!r}' if self.name else ''})"


class Mail(Event[None]):
    """One component's signals of this instant. They are one event, so that no tie rule reorders them."""

    _moves = True  # or the signals about the last customer would be dropped

    def __init__(self, addressee: Component) -> None:
        self.addressee = addressee
        self.letters: list[tuple[Signal, AnyInput]] = []

    def fire(self) -> None:
        self.addressee._seated().mail = None
        for signal, port in self.letters:
            self.addressee._handle(signal, port)
