"""Which servers are free, kept so that choosing one does not mean looking at them all."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from queuekit.components.ranking import ABSENT, Ranking
from queuekit.components.server import Server
from queuekit.components.state import Stateful
from queuekit.models.options.policies import ServerPolicy, checked_rank

_PER_CUSTOMER: Final = 1e200  # where servers are shared, the least loaded comes first whatever the policy


@final
class FreeServers(Stateful):
    def __init__(self, servers: list[Server], kinds: list[str], policy: ServerPolicy | None, skilled: bool) -> None:
        self._servers = servers
        self._policy = policy
        self._skilled = skilled
        self._kinds = {name: number for number, name in enumerate(kinds)} if skilled else {}
        self._rankings = [Ranking() for _ in range(len(kinds) if skilled else 1)]
        self.least_loaded = False
        # A busy server mostly frees and takes its next at once, so the last change is ranked only when it matters.
        self._unranked: i64 = -1

    def changed(self, server: Server) -> None:
        if self._unranked != server.number:
            if self._unranked >= 0:
                self._rank(self._servers[self._unranked])
            self._unranked = server.number

    def first(self, kind: i64) -> Server | None:
        """The best free server for this kind of customer."""
        if self._unranked >= 0:
            self._rank(self._servers[self._unranked])
            self._unranked = -1
        number = self._rankings[kind if self._skilled else 0].best()
        return None if number < 0 else self._servers[number]

    def _rank(self, server: Server) -> None:
        key = ABSENT
        if server.free:
            if server._load:  # one that is shared comes last, and one that is filling a batch first
                key = float(server._load) * (_PER_CUSTOMER if self.least_loaded else -_PER_CUSTOMER)
            else:
                key = 0.0 if self._policy is None else checked_rank(self._policy, self._policy.rank(server))
        if not self._skilled:
            self._rankings[0].set(server.number, key)
        elif server.skills is None:
            for ranking in self._rankings:
                ranking.set(server.number, key)
        else:
            for skill in server.skills:
                self._rankings[self._kinds[skill]].set(server.number, key)
