"""The usual names of columns, compared without case, spaces or punctuation."""

import re
import unicodedata
from collections.abc import Iterable

from ...model.dates import UNIT_NAMED

_END_WORDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("origin", "destination"),
    ("caller", "callee"),
    ("caller", "receiver"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("infector", "infectee"),
    ("infector", "infected"),
    ("ego", "alter"),
    ("case", "contact"),
    ("index", "contact"),
    ("indexcase", "contact"),
    ("person", "contact"),
    ("participant", "contact"),
    ("parent", "child"),
    ("tail", "head"),
    *(("von", "nach"), ("quelle", "ziel"), ("origen", "destino"), ("source", "cible")),
)
# In order of preference: where a table has source_id and source_name, the id is meant.
_SUFFIXES = ("", "id", "uuid", "nodeid", "node", "personid", "person", "userid", "user", "name")
# As EpiHiper and Go.Data name the ends.
_EXPORTED = (
    *("pid", "uid", "personuid", "personuuid", "visualid", "personvisualid"),
    *("caseid", "casecontactid", "casecontacteventid"),
)
_NOUNS = (
    *("id", "person", "personid", "node", "nodeid", "user", "userid", "individual", "ind", "pid"),
    *("participant", "patient", "student", "agent", "actor", "vertex", "name", "p", "v", ""),
    *("employee", "member", "badge", "tag", "device", "host", "animal", "var"),
)

ENDS = (
    *((a + suffix, b + suffix) for suffix in _SUFFIXES for a, b in _END_WORDS),
    *(("source" + suffix, "target" + suffix) for suffix in _EXPORTED),
    *((noun + a, noun + b) for noun in _NOUNS for a, b in _END_WORDS[:2] if noun),
    *((noun + a, noun + b) for noun in _NOUNS for a, b in ("12", "ab", "ij") if noun or a != "1"),
    *((f"{noun}{a}id", f"{noun}{b}id") for noun in _NOUNS for a, b in ("12", "ab") if noun),
    ("infectorcase", "infecteecase"),
    ("aid", "bid"),
    ("n1", "n2"),
    ("startid", "endid"),
    ("startnode", "endnode"),
    ("u", "v"),
    ("idorigh", "idresph"),  # Zeek
    ("fromtrackedentitytrackedentity", "totrackedentitytrackedentity"),  # DHIS2
)
# A list of cases names each one's infector, often in a later column.
LINE_LIST_ENDS = tuple(
    (infector + suffix, case)
    for infector in ("infector", "infectedby", "sourcecase")
    for suffix in ("", "id")
    for case in ("infectee", "caseid", "case", "id", "personid", "patientid", "person", "name")
)
ONE_WAY = ("caller", "sender", "infector", "infectedby")

TIMES = (
    *("start", "starttime", "startdatetime", "startedat", "begin", "timestamp", "datetime"),
    *("contacttime", "contactdate", "dateofcontact", "dateoflastcontact", "exposuredate"),
    *("dateofexposure", "startdate", "date", "datum", "fecha", "time", "t", "ts", "when", "day"),
)
END_TIMES = ("end", "endtime", "enddatetime", "endedat", "stop", "stoptime", "finish", "enddate")
# A line list's date of contact. Onset is a fact about the case, and dates no contact.
LINK_TIMES = (
    *("lastcontactdate", "lastcontact", "datelastcontact", "datecontact", "dateexposure"),
    *("lastexposure", "lastexposuredate", "dateoflastexposure", "relationshipcontactdate"),
    "relationshipdateoflastcontact",
    *("infectiondate", "dateinfection", "dateofinfection", "dateinfected", "infectedon"),
)
STRENGTHS = ("weight", "probability", "p", "chance", "risk", "transmission")
COUNTS = ("count", "contactcount", "ncontacts", "numcontacts", "numberofcontacts", "freq")
NETWORKS = tuple(
    w + s for w in ("tree", "chain", "network", "graph", "outbreak") for s in ("id", "")
)
IDS = (
    *("id", "personid", "nodeid", "userid", "uuid", "pid", "participantid", "patientid", "caseid"),
    *("studentid", "employeeid", "identifier", "ids", "person", "people", "node", "user"),
    *("participant", "patient", "individual", "vertex", "name", "label"),
)
ATTRIBUTES = (
    *("status", "group", "age", "sex", "gender", "class", "department", "role", "household"),
    *("place", "placeid", "location", "locationid", "venue", "room", "event", "type", "step"),
)

_PERSON_WORDS = frozenset(
    {word for pair in _END_WORDS for word in pair}.union(
        (noun for noun in _NOUNS if len(noun) > 1),
        ("who", "whom", "with", "met", "first", "second", "other", "people", "respondent"),
        ("colleague", "friend", "partner", "neighbour", "neighbor", "peer", "staff", "visitor"),
        ("contacts", "nurse", "doctor", "worker", "resident", "teacher", "pupil", "guest"),
    )
)
_DURATION = re.compile(r"(?:contact|total|call|exposure)?(?:duration|dur|length|time)?(?:in)?(.*)")
_KNOWN = frozenset(
    {name for pair in (*ENDS, *LINE_LIST_ENDS) for name in pair}.union(
        TIMES, END_TIMES, COUNTS, NETWORKS, IDS, ATTRIBUTES, ["weight", "probability"]
    )
)


def key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def is_known(name: str, expected: Iterable[str] = ()) -> bool:
    word = key(name)
    return bool(word) and (word in _KNOWN or word in expected or is_duration(name))


def is_person(name: str) -> bool:
    """Could this head a column of people, as "Met with" and "a.id" do?"""
    return not _PERSON_WORDS.isdisjoint(words_of(name))


def is_only_person(name: str) -> bool:
    """True of "met with", but not of "patient age"."""
    vague = {"from", "to", "source", "origin", "destination", "first", "name", "contacts"}
    return is_person(name) and set(words_of(name)) <= _PERSON_WORDS - vague


def is_duration(name: str) -> bool:
    word = key(name)
    if word in ("duration", "dur", "contactduration", "totalduration", "callduration"):
        return True
    if word in ("seconds", "secs", "minutes", "mins", "hours"):
        return True
    # "time_s" is a clock and "days" could be anything, but "contact_minutes" is a duration.
    lasting = word.startswith(("dur", "contact", "total", "exposure", "timespent"))
    lasting = lasting and word != "contacts"
    return lasting and unit_of(name) is not None and not word.endswith("day")


def unit_of(name: str) -> str | None:
    """The unit that a name like "Duration (min)" states."""
    words = words_of(name)
    match = _DURATION.fullmatch(key(name))
    joined = match[1] if match and len(match[1]) > 1 else ""
    return UNIT_NAMED.get(words[-1] if words else "") or UNIT_NAMED.get(joined)


def is_probability(name: str) -> bool:
    word = key(name)
    return word in ("p", "chance", "risk") or "prob" in word or word.startswith("transmission")


def words_of(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(name)).lower())
