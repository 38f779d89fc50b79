"""A generated outbreak of measles in the town, two weeks after its first cases fell ill."""

import heapq
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from ..model.arrays import NEVER, positions_of
from .diary import write_diary
from .town import lay_out_town

_DAYS_SINCE_FIRST_CASES = (14, 13, 12)
# Families are vaccinated together or not at all.
_IMMUNE_HOUSEHOLDS = 0.7
_SERIAL_INTERVAL, _ITS_SPREAD = 11.5, 2.0
_CHANCE_AT_HOME, _CHANCE_ELSEWHERE = 0.8, 0.55


def write_outbreak(folder: Path, today: date) -> list[Path]:
    """Like `write_diary`, with these people in place of its own."""
    contacts, people = write_diary(folder, today)
    town_with_measles(today).to_csv(people, index_label="id")
    return [contacts, people]


def town_with_measles(today: date, people: int = 2000, seed: int = 0) -> pd.DataFrame:
    """`town`'s people. A case known by `today` is sick, with `first_symptoms` and `generation`."""
    details, ties = lay_out_town(people, seed)
    rng, first = np.random.default_rng([seed, 2]), (details["status"] == "sick").to_numpy()
    households = details["household"].to_numpy()
    protected = rng.random(households.max() + 1) < _IMMUNE_HOUSEHOLDS
    immune = protected[households] & ~np.isin(households, households[first])
    day, generation = np.full(people, NEVER), np.zeros(people, int)
    starts = zip(_DAYS_SINCE_FIRST_CASES, positions_of(first).tolist(), strict=True)
    falling_ill = sorted((-ago, case, 1) for ago, case in starts)
    while falling_ill and falling_ill[0][0] < 0:
        onset, case, number = heapq.heappop(falling_ill)
        if day[case] < NEVER or immune[case]:
            continue
        day[case], generation[case] = onset, number
        for setting, (tails, heads) in ties.items():
            contacts = np.append(heads[tails == case], tails[heads == case])
            chance = _CHANCE_AT_HOME if setting == "home" else _CHANCE_ELSEWHERE
            for contact in contacts[rng.random(len(contacts)) < chance].tolist():
                later = round(rng.normal(_SERIAL_INTERVAL, _ITS_SPREAD))
                heapq.heappush(falling_ill, (onset + later, contact, number + 1))
    cases = details.index[day < NEVER]
    onsets = [today + timedelta(days=int(each)) for each in day[day < NEVER]]
    return details.assign(
        status=np.where(day < NEVER, "sick", "well"),
        immune=immune,
        first_symptoms=pd.Series(onsets, cases),
        generation=pd.Series(generation[day < NEVER], cases, "Int64"),
    )
