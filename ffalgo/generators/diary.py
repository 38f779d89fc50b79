"""A generated week of the town's contacts, with dates and minutes, as files to import."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from .town import lay_out_town

FILES = ("contacts.csv", "people.csv")

# By setting: on how many days from Monday a pair can meet, the chance that it does, and for how
# many minutes at least and at most.
_HABITS = {
    "home": (7, 0.9, 60, 180),
    "school": (5, 0.5, 10, 60),
    "work": (5, 0.5, 10, 90),
    "care home": (7, 0.6, 10, 60),
    "friends": (7, 0.15, 30, 120),
    "care": (7, 0.7, 15, 45),
}
_DAYS_SINCE_ONSET = [1, 2, 3]


def write_diary(folder: Path, today: date, people: int = 2000, seed: int = 0) -> list[Path]:
    """Write `town`'s contacts of the seven days before `today`, and its people with their onsets.

    Each pair meets at least once, and every week is the same.
    """
    details, ties = lay_out_town(people, seed)
    ids, rng = details.index.to_numpy(), np.random.default_rng([seed, 1])
    week = [today - timedelta(days=ago) for ago in range(1, 8)]
    by_weekday = np.array(sorted(week, key=date.weekday), "datetime64[D]")
    tables = []
    for setting, (tails, heads) in ties.items():
        days, chance, least, most = _HABITS[setting]
        meets = rng.random((len(tails), days)) < chance
        meets[np.arange(len(tails)), rng.integers(days, size=len(tails))] = True
        pair, weekday = np.nonzero(meets)
        ends = np.sort([tails[pair], heads[pair]], axis=0)
        when = {"date": by_weekday[weekday], "minutes": rng.integers(least, most + 1, len(pair))}
        tables.append(pd.DataFrame({"source": ids[ends[0]], "target": ids[ends[1]], **when}))
    # Two who share a home and a class have one row a day.
    log = pd.concat(tables).groupby(["source", "target", "date"], as_index=False).sum()
    onsets = [today - timedelta(days=ago) for ago in _DAYS_SINCE_ONSET]
    details["onset"] = pd.Series(onsets, details.index[details["status"] == "sick"])
    paths = [folder / name for name in FILES]
    log.sort_values("date", kind="stable").to_csv(paths[0], index=False)
    details.to_csv(paths[1], index_label="id")
    return paths
