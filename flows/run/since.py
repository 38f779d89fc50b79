"""How a run's doses differ from those of the run before. The sentences name nobody."""

from collections.abc import Mapping
from typing import Any

from ffalgo.store.reading import Selected

from .figures import counted, gain_in_words


def changes_since(
    before: Mapping[str, int], record: Mapping[str, Any], selected: Selected
) -> dict[str, Any]:
    """`before` has each earlier dose's step, as this run numbers them."""
    now = dict(zip(record["dose_ids"], record["dose_steps"], strict=True))
    protected = (*selected.immune, *selected.vaccinated, *selected.vaccinated_cases)
    gone = before.keys() - now.keys()
    given = gone.intersection(map(str, protected))
    listed = {person for person, step in before.items() if step == 1} - given
    barred = listed.intersection(map(str, (*selected.sources, *selected.ineligible)))
    barred |= listed.difference(selected.network.ids.astype(str).intersection(list(listed)))
    today = {person for person, step in now.items() if step == 1}
    return {
        "doses_added": len(now.keys() - before.keys()),
        "doses_given": len(given),
        "doses_dropped": len(gone - given),
        "doses_moved": sum(before.get(person, step) != step for person, step in now.items()),
        "todays_list": _todays_list(listed - barred, today, len(barred), record),
    }


def _todays_list(
    listed: set[str], today: set[str], barred: int, record: Mapping[str, Any]
) -> str | None:
    """`listed` were due by today and can still be dosed. `barred` more of them cannot."""
    off, new = len(listed - today), len(today - listed)
    moves = [f"{counted(off, 'person', 'people')} taken off"] * bool(off)
    moves += [f"{counted(new, 'person', 'people')} added"] * bool(new)
    if record.get("gain_over_warm_start") and moves:
        return (
            f"Today's list changed for a gain: {' and '.join(moves)}, for "
            f"{gain_in_words(record)} than with the list kept."
        )
    if not listed:
        return None
    if off:
        return (
            f"Today's list changed: {' and '.join(moves)}. The earlier one no longer fits the "
            "budget, the stock or the method, or had doses that no longer help."
        )
    moves[:0] = [f"{barred:,} who can no longer get a dose"] * bool(barred)
    return f"Today's list held still{', but for ' * bool(moves)}{', and '.join(moves)}."
