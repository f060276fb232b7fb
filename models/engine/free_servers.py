"""Which servers are free, kept so that choosing one does not mean looking at them all."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from queuekit.components.index_set import IndexSet
from queuekit.components.ranking import ABSENT, Ranking
from queuekit.components.server import Server
from queuekit.components.state import Stateful
from queuekit.models.options.policies import ServerPolicy, checked_rank

_PER_CUSTOMER: Final = 1e200  # a server's load counts for more than any policy's rank


class FreeServers(Stateful):
    """The lowest-numbered is the best, for every kind of customer."""

    def __init__(self, servers: list[Server]) -> None:
        self._servers = servers
        self._free = IndexSet()
        # A busy server mostly frees and takes its next at once, so the last change is filed only when it matters.
        self._unfiled: i64 = -1

    @final
    def changed(self, server: Server) -> None:
        if self._unfiled != server.number:
            self._catch_up()
            self._unfiled = server.number

    @final
    def first(self, kind: i64) -> i64:
        """The number of the best free server for this kind of customer, or -1."""
        self._catch_up()
        return self._best(kind)

    @final
    def _catch_up(self) -> None:
        if self._unfiled >= 0:
            self._file(self._servers[self._unfiled])
            self._unfiled = -1

    def _file(self, server: Server) -> None:
        self._free.put(server.number, server.free)

    def _best(self, kind: i64) -> i64:
        return self._free.first()


@final
class RankedFreeServers(FreeServers):
    """For servers that have skills or a policy, or that take several customers."""

    def __init__(
        self, servers: list[Server], kinds: list[str] | None, policy: ServerPolicy | None, shared: bool
    ) -> None:
        super().__init__(servers)
        self._policy = policy
        self._kinds = None if kinds is None else {name: number for number, name in enumerate(kinds)}
        self._rankings = [Ranking() for _ in range(1 if kinds is None else len(kinds))]
        # A server that is shared comes after the idle ones, and one that is filling a batch before them.
        self._per_customer = _PER_CUSTOMER if shared else -_PER_CUSTOMER

    def _best(self, kind: i64) -> i64:
        return self._rankings[0].best() if self._kinds is None else self._rankings[kind].best()

    def _file(self, server: Server) -> None:
        key = ABSENT
        if server.free:
            if server._load:
                key = float(server._load) * self._per_customer
            else:
                key = 0.0 if self._policy is None else checked_rank(self._policy, self._policy.rank(server))
        if self._kinds is None or server.skills is None:
            for ranking in self._rankings:
                ranking.set(server.number, key)
        else:
            for skill in server.skills:
                self._rankings[self._kinds[skill]].set(server.number, key)
