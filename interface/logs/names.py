"""The usual names of columns, and the units that a header may carry."""

import re
import unicodedata
from functools import lru_cache

HOUR = 3600.0
DAY = 86400.0
UNITS = {
    word: seconds
    for seconds, words in {
        0.001: "ms msec millis millisecond milliseconds",
        1.0: "s sec secs second seconds",
        60.0: "m min mins minute minutes",
        HOUR: "h hr hrs hour hours",
        DAY: "d day days",
    }.items()
    for word in words.split()
}

_FILLERS = {"time", "at", "of", "in", "the", "call", "customer", "patient", "job", "ticket", "utc", "local", "per"}
_STAMP_WORDS = {"date", "datetime", "timestamp", "stamp", "ts", "dt"}

# Names without their fillers, units and spaces. A role's first string wins over its second.
_VOCABULARY = {
    "arrival": (
        "arrival arrive arrived arrives arr arriving queued enqueued enqueue queueentry enteredqueue joined join "
        "joinedqueue queuestart checkin checkedin timein received created entered entry offered",
        "arrivals time timestamp datetime stamp clock t when opened submitted",
    ),
    "gap": ("gap gaps interarrival interarrivals interarr iat arrivalgap betweenarrivals sincelastarrival", ""),
    "start": (
        "servicestart servstart servicestarted servicestarts startservice servicebegin servicebegins beginservice "
        "answer answered pickup pickedup connect connected seen called served talkstart",
        "start started starts begin begins began from",
    ),
    "end": (
        "serviceend servend serviceended serviceends endservice servicefinish servicecompleted talkend end ended ends "
        "finish finished completion completed complete done",
        "departure depart departed leave left exit hangup disconnect disconnected release released stop closed "
        "checkout timeout to",
    ),
    "service": (
        "service services serv svc servicelength serviceduration handle handling handleduration talk talkduration "
        "processing consultation treatment",
        "duration dur length work",
    ),
    "wait": (
        "wait waited waiting waitlength waitduration queuewait waitqueue queuetime queueduration queueing queuing "
        "toanswer speedanswer",
        "delay ring ringing",
    ),
    "date": ("date", "day"),
    "group": ("session sitting replication run", ""),
    "kind": ("kind type class category skill servicetype", "source service"),
    "priority": ("priority prio prioritylevel", "urgency acuity triage triagelevel"),
    "abandoned": (
        "abandoned abandon abandonment isabandoned abandonedflag reneged hungup missed lost lwbs",
        "outcome status result disposition releasetype answered served handled",
    ),
    "count": (
        "count counts calls arrivals customers patients visitors visits tickets contacts requests volume offered "
        "callsoffered offeredcalls callsreceived incomingcalls totalcalls arrivalcount",
        "n",
    ),
    "rate": ("rate arrivalrate lambda", ""),
    "interval": ("interval period slot intervalstart periodstart half halfhour bucket", "hour minute"),
}
_RANKS = {role: [set(names.split()) for names in ranks] for role, ranks in _VOCABULARY.items()}
_KNOWN = {name for ranks in _RANKS.values() for names in ranks for name in names}
_CLOCK_FORMAT = re.compile(r"\b(?:h?h:mm:ss|h?h:mm|m?m:ss)\b", re.IGNORECASE)


def words(header: str) -> list[str]:
    """The words of a header in lower case, however they were joined."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    return re.findall(r"[^\W_]+", spaced.casefold())


def plain(header: str) -> str:
    """A header without case, spaces or punctuation."""
    return "".join(words(header))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """What a header says once units and fillers are gone: `Call Start Time (s)` is `start`."""
    found = words(_CLOCK_FORMAT.sub("", header))
    unitless = [word for word in found if word not in UNITS and not word.isdigit()] or found
    if (whole := "".join(unitless)) in _KNOWN:
        return whole
    kept = [word for word in unitless if word not in _FILLERS]
    if kept == ["queue"] and "time" in found:  # a bare "queue" is the name of one
        return "queuetime"
    if kept[:1] in (["number"], ["no"], ["num"], ["n"]) and "".join(kept[1:]) in _RANKS["count"][0]:
        return "count"
    name = "".join([word for word in kept if word not in _STAMP_WORDS] or kept)
    if not name:
        return "hour" if "hour" in found[:1] else "time" if "time" in found else ""
    # Capitals or lower case hide where the words join: ARRIVALTIME.
    return name if name in _KNOWN else re.sub(r"^call|^timeof|(?:datetime|timestamp|time|date)$", "", name)


def rank(header: str, role: str) -> int | None:
    """0 if the header is a usual name for the role, 1 if it is a possible one."""
    return next((place for place, names in enumerate(_RANKS[role]) if key(header) in names), None)


def is_known(header: str) -> bool:
    """Whether the header is a name for any role."""
    return len(header) <= 100 and key(header) in _KNOWN


def header_unit(header: str) -> float | None:
    """The seconds in the unit that a header names. For `mm:ss` and `hh:mm` it is the unit of the first field."""
    if written := _CLOCK_FORMAT.search(header):
        return HOUR if written[0][0] in "hH" else 60.0
    found = words(header)
    if found[-2:] == ["of", "day"]:
        found = found[:-2]
    return next((UNITS[word] for word in reversed(found) if word in UNITS), None)
