"""The five stages in plain Python, written from their rules alone. It shares no code with queuekit."""

import math


def reference(arrivals, services, servers=1, queues=1, one_to_one=False, until=math.inf):
    """The columns `arrival, start, departure, server, queue` of those who come before `until`, as lists."""
    rows = []
    lines = [[] for _ in range(queues)]
    serving = {}  # by server: when it ends, its place in the order of starts, and the row
    last_served = -1
    starts = 0

    def start(row, server, now):
        nonlocal starts
        starts += 1
        row.update(start=now, server=server)
        serving[server] = (now + row["service"], starts, row)

    while True:
        coming = arrivals[len(rows)] if len(rows) < len(arrivals) else math.inf
        server = min(serving, key=lambda number: serving[number][:2], default=None)
        ending = math.inf if server is None else serving[server][0]
        if min(coming, ending) >= until:
            return {name: [row[name] for row in rows] for name in ("arrival", "start", "departure", "server", "queue")}
        if ending <= coming:
            serving.pop(server)[2]["departure"] = ending
            turns = [server] if one_to_one else [(last_served + step) % queues for step in range(1, queues + 1)]
            for queue in turns:
                if lines[queue]:
                    last_served = queue
                    start(lines[queue].pop(0), server, ending)
                    break
        else:
            row = {"arrival": coming, "service": services[len(rows)]}
            row.update(start=math.nan, departure=math.nan, server=-1, queue=-1)
            rows.append(row)
            free = [number for number in range(servers) if number not in serving]
            if free:
                start(row, free[0], coming)
            else:
                row["queue"] = min(range(queues), key=lambda number: len(lines[number]))
                lines[row["queue"]].append(row)
