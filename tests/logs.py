"""Generated contact logs with dates."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from ffalgo import Network

TODAY = date(2026, 3, 20)


def day(offset):
    return TODAY + timedelta(days=offset)


def logged(rows, **options):
    """From rows of two people, the day's distance from today, and minutes."""
    table = pd.DataFrame(rows, columns=["source", "target", "date", "duration"])
    table = table.assign(date=table["date"].map(day), duration=60 * table["duration"])
    return Network.from_pandas(table, **options)


def office_rows(people=60, days=6, seed=0):
    """Teams of ten. Some pairs meet on most days, and a few meet by chance."""
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in range(people) for b in range(a) if a // 10 == b // 10]
    usual = [(*pair, rng.lognormal(2.5, 1)) for pair in pairs if rng.random() < 0.4]
    rows = []
    for offset in range(-days, 0):
        rows += [(a, b, offset, round(m * rng.lognormal(0, 0.5)) + 1) for a, b, m in usual]
        met = rng.choice(people, (people // 3, 2))
        rows += [(int(a), int(b), offset, 10) for a, b in met if a != b]
    return [(f"p{a}", f"p{b}", offset, minutes) for a, b, offset, minutes in rows]
