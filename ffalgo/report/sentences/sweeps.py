"""What more doses buy. Between plans that are not proven best, that is a range."""

from collections.abc import Mapping
from typing import Any

from ...methods import RULE_NAMED
from ...wording import counted
from .numbers import between
from .summary import STATUSES

Cell = Mapping[str, Any]

_MORE = {"people": "more", "targets": "more of the targets", "weight": "more in weight"}


def standing_of(cell: Cell, unit: str) -> str:
    """How well a row of a sweep is known."""
    if cell["estimated"] and cell["status"] != "refused":
        return "An estimate"
    if unit not in _MORE or not (gap := _gap(cell)):
        return STATUSES[cell["status"]]
    return f"{STATUSES[cell['status']]}: at most {gap:,.10g} {_MORE[unit]} could be saved"


def gain_of(lower: Cell, higher: Cell, axis: str, unit: str) -> str:
    """How many infections each extra dose along `axis` prevents."""
    gain, extra = higher["averted"] - lower["averted"], higher[axis] - lower[axis]
    if not is_open(lower, higher):
        return "about " * bool(higher["estimated"]) + between(gain / extra, gain / extra)
    if unit != "people":
        # The bounds are then in another unit than the infections.
        return f"{between(gain / extra, gain / extra)}, not proven"
    return between(max(gain - _gap(lower), 0) / extra, (gain + _gap(higher)) / extra)


def more_doses(lower: Cell, higher: Cell, axis: str, unit: str, pace: str) -> str:
    """The answer of a sweep. `pace` is that of the budget, such as "a day"."""
    # As if the whole rise were one dose, which gives the gain of all of it.
    gain = gain_of({**lower, axis: 0}, {**higher, axis: 1}, axis, "people")
    why = " The range is there because a plan is not proven best." * is_open(lower, higher)
    if why and unit != "people":
        gain = between(*[higher["averted"] - lower["averted"]] * 2)
        why = " That is not proven: better plans may exist."
    return (
        f"Going from {lower[axis]:,} to {counted(higher[axis], 'dose')} "
        f"{pace if axis == 'budget' else 'in stock'} prevents {gain} more "
        f"infection{'s' * (gain.removeprefix('about ') != '1')}.{why}"
    )


def is_open(lower: Cell, higher: Cell) -> bool:
    """A rule's result is what it is. A search's may be bettered."""
    return higher["method"] not in RULE_NAMED and bool(_gap(lower) or _gap(higher))


def _gap(cell: Cell) -> float:
    if cell["estimated"] or cell["status"] != "feasible" or None in (cell["bound"], cell["value"]):
        return 0
    return float(abs(cell["bound"] - cell["value"]))
