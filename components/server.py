"""The server."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, SupportsFloat, cast, final

from mypy_extensions import i64, mypyc_attr

from queuekit.components import checks
from queuekit.components.breakdowns import Breakdowns
from queuekit.components.clock import Clock
from queuekit.components.entity import E
from queuekit.components.state import Stateful


@mypyc_attr(allow_interpreted_subclasses=True)
class Server(Stateful, Generic[E]):
    """A teller, agent, bed or machine. A subclass may extend `start` and `finish`, or replace `time_for`.

    Args:
        speed: work done per unit of time; 1 by default.
        skills: the names of the sources that it serves, in order of preference; all of them by default.
        breakdowns: how it fails.
        name: what results call it.
        clock: the time, when it is used outside a model.

    Attributes:
        number: its place among its stage's servers, from 0.
        free: whether it can take a customer now.
        on_duty: false outside its shifts, also while it works overtime.
        broken: whether it is being repaired.
        failures: how often it has failed.
        idle_since: when it last finished or came on duty.
    """

    speed: float = 1.0
    skills: Sequence[str] | None = None
    breakdowns: Breakdowns | None = None
    name: str = ""
    number: i64 = 0
    free: bool = True
    on_duty: bool = True
    broken: bool = False
    failures: i64 = 0
    idle_since: float = 0.0

    _load: i64 = 0  # customers on it
    _blocking: i64 = 0  # of those, how many are done but cannot leave
    _team: i64 = -1
    _busy_since: float = 0.0
    _busy_time: float = 0.0  # up to the present busy spell
    # Time spent in each of the other states, up to `_since`.
    _since: float = 0.0
    _duty_time: float = 0.0  # includes overtime
    _overtime: float = 0.0
    _down_time: float = 0.0
    _blocked_time: float = 0.0

    def __init__(
        self,
        *,
        speed: SupportsFloat | None = None,
        skills: Sequence[str] | None = None,
        breakdowns: Breakdowns | None = None,
        name: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        if speed is not None:
            self.speed = checks.real("speed", speed)
        if skills is not None:
            self.skills = skills
        if breakdowns is not None:
            self.breakdowns = breakdowns
        if name is not None:
            self.name = name
        self.clock = Clock() if clock is None else clock
        self._since = self.clock.now
        self._seats: list[E | None] = []  # the first `_load` are taken; a list that never shrinks is quicker
        self._check()

    @final
    def _check(self) -> None:
        if not hasattr(self, "clock"):
            raise TypeError(f"{type(self).__name__}.__init__ must call super().__init__()")
        if self.speed != 1.0:
            checks.number("speed", self.speed, positive=True)
        if self.breakdowns is not None:
            checks.instance("breakdowns", self.breakdowns, Breakdowns)
        if self.skills is not None:
            self.skills = checks.names("skills", self.skills)

    @property
    def entities(self) -> list[E]:
        """Whom it is serving; more than one only with batches or sharing."""
        return cast("list[E]", self._seats[: self._load])

    @property
    def busy(self) -> bool:
        """Whether it holds a customer."""
        return self._load > 0

    @property
    def busy_time(self) -> float:
        """How long it has been busy so far."""
        return self._busy_time + (self.clock.now - self._busy_since if self._load else 0.0)

    def time_for(self, entity: E) -> float:
        """How long this server takes over `entity`."""
        return entity.work / self.speed

    def start(self, entity: E) -> None:
        """Take `entity` on, for the first time or after an interruption."""
        if not self._load:
            self._busy_since = self.clock.now
        self._seat(entity)

    @final
    def _seat(self, entity: E) -> None:
        entity._seat = load = self._load
        if load == len(self._seats):
            self._seats.append(entity)
        else:
            self._seats[load] = entity
        self._load = load + 1
        self.free = False

    def finish(self, entity: E) -> None:
        """Let `entity` go, served or interrupted."""
        seats = self._seats
        seat, last = entity._seat, self._load - 1
        if not 0 <= seat <= last or seats[seat] is not entity:
            raise ValueError(f"{self!r} is not serving {entity!r}; call start(entity) first")
        now = self.clock.now
        if not self.on_duty:
            self._account(now)
        if seat != last:
            seats[seat] = moved = cast(E, seats[last])
            moved._seat = seat
        seats[last] = None
        self._load = last
        self.idle_since = now
        self.free = last == 0
        if last == 0:
            self._busy_time += now - self._busy_since

    @final
    def _account(self, now: float) -> None:
        """Book the time since the last change of state. Call it before each change of duty, repair or blocking."""
        span = now - self._since
        self._since = now
        if self._load:
            self._duty_time += span
            if not self.on_duty:
                self._overtime += span
            if self._blocking:
                self._blocked_time += span
        elif self.on_duty:
            self._duty_time += span
        if self.broken and (self.on_duty or self._load):
            self._down_time += span

    @final
    def _totals(self) -> tuple[float, float, float, float, float]:
        """Overtime, down, blocked, busy and duty time so far. Booking them here would change how later sums round."""
        span = self.clock.now - self._since
        present = self.on_duty or self._load > 0
        return (
            self._overtime + (span if self._load and not self.on_duty else 0.0),
            self._down_time + (span if self.broken and present else 0.0),
            self._blocked_time + (span if self._blocking else 0.0),
            self.busy_time,
            max(self._duty_time + (span if present else 0.0), self.busy_time),  # whichever way the two sums rounded
        )

    @final
    def _restart_accounts(self, now: float) -> None:
        self._since = self._busy_since = now
        self._busy_time = self._duty_time = self._overtime = self._down_time = self._blocked_time = 0.0
        self.failures = 0

    def __repr__(self) -> str:
        state = "broken" if self.broken else "busy" if self._load else "idle" if self.on_duty else "off duty"
        return f"{type(self).__name__}({repr(self.name) if self.name else self.number}, {state})"
