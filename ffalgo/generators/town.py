"""A generated town: households, school classes, workplaces and care homes."""

import numpy as np
import pandas as pd

from ..model.arrays import Ints, positions_of
from ..model.kinds import whole_number
from ..model.network import Network

_DISTRICT = 250
_INDEX_CASES = 3


def town(people: int = 2000, seed: int = 0) -> Network:
    """Generate a town with about five pairs of contacts a person, none of them real.

    Ids are text, like `P0042`. Each person has an `age`, a `household`, a `group` (home, school,
    work or care home) and a `status`: "sick" for three index cases, else "well". Children learn
    in their own district of about 250 people, and most adults work and have friends there.
    """
    details, ties = lay_out_town(people, seed)
    tails, heads = (np.concatenate(ends) for ends in zip(*ties.values(), strict=True))
    return Network(details.index, tails, heads, node_data=details)


def lay_out_town(people: int, seed: int) -> tuple[pd.DataFrame, dict[str, tuple[Ints, Ints]]]:
    """The people by id, and the pairs among them by where they meet."""
    size = whole_number(people, "people", 50)
    rng = np.random.default_rng(seed)
    home = _groups(size, rng.choice([1, 2, 3, 4, 5], size, p=[0.24, 0.3, 0.18, 0.19, 0.09]))
    place_in_home = np.arange(size) - np.searchsorted(home, home)
    head_age = rng.integers(20, 88, size)[home]
    is_child = (place_in_home >= 2) & (head_age < 62)
    age = np.where(is_child, rng.integers(1, 18, size), head_age + rng.integers(-2, 3, size))
    district = np.searchsorted(home, home) // _DISTRICT

    in_care = (age >= 80) & (district % 8 == 5 % (district[-1] + 1))
    pupils = (age >= 5) & (age < 18)
    workers = (age >= 18) & (age < 66) & (rng.random(size) < 0.75)
    sociable = (age >= 18) & ~in_care & (rng.random(size) < 0.75)
    commutes = rng.random(size) < 0.06
    work_district = np.where(commutes, district + rng.choice([-3, -1, 1, 3], size), district)
    work_district %= district[-1] + 1

    ties = {"home": _within(np.arange(size), home, 4)}
    for setting, members, where, group_size, reach in (
        ("school", pupils, district, (16, 24), 14),
        ("work", workers, work_district, (3, 14), 12),
        ("care home", in_care, district, (60, 61), 8),
        ("friends", sociable, district, (4, 8), 6),
    ):
        chosen = rng.permutation(positions_of(members))
        chosen = chosen[np.argsort(where[chosen], kind="stable")]
        group = _groups(len(chosen), rng.integers(*group_size, len(chosen)))
        ties[setting] = _within(chosen, group + size * where[chosen], reach)
    residents, staff = positions_of(in_care), positions_of(workers)
    if len(staff):
        nearby = np.searchsorted(staff, district[residents] * _DISTRICT)
        carers = staff[(nearby + rng.integers(0, 3, len(residents))) % len(staff)]
        ties["care"] = residents, carers

    status = np.full(size, "well")
    # One outbreak, found early: the cases live in one district.
    first = positions_of(district == district[-1] // 2)
    status[rng.choice(first, _INDEX_CASES, replace=False)] = "sick"
    group_name = np.select([in_care, pupils, workers], ["care home", "school", "work"], "home")
    ids = "P" + pd.Index(np.arange(1, size + 1)).astype(str).str.zfill(len(str(size)))
    details = {"group": group_name, "age": age, "household": home + 1, "status": status}
    return pd.DataFrame(details, index=ids), ties


def _groups(count: int, sizes: Ints) -> Ints:
    """Number `count` people in a row into groups of the given sizes."""
    return np.searchsorted(sizes.cumsum(), np.arange(count), side="right")


def _within(members: Ints, group: Ints, reach: int) -> tuple[Ints, Ints]:
    """Join each member to the next `reach` members of their group."""
    tails, heads = [], []
    for gap in range(1, reach + 1):
        together = group[:-gap] == group[gap:]
        tails.append(members[:-gap][together])
        heads.append(members[gap:][together])
    return np.concatenate(tails), np.concatenate(heads)
