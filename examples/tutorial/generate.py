"""Generate the two spreadsheets of docs/tutorial.md. No person or outbreak in them is real."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

MONDAY = date(2025, 3, 3)
FIRST_ONSET = -66  # days from Monday
CHANCE_OF_INFECTION = {"household": 0.4, "class": 0.2, "workplace": 0.03}


def residents(rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    for home in range(1, 201):
        area = ("North", "Centre", "South")[home % 3]
        for age in (*rng.integers(22, 70, 2), *rng.integers(1, 17, rng.integers(0, 5))):
            works = 22 <= age < 62 and rng.random() < 0.6
            rows.append(
                {
                    "id": f"P{len(rows) + 1:03}",
                    "age": age,
                    "area": area,
                    "household": f"H{home}",
                    "class": f"{age - 5}{area[0]}" if 6 <= age <= 16 else None,
                    "workplace": f"W{rng.integers(1, 21)}" if works else None,
                    "immune": "yes" if rng.random() < (0.5 if age > 20 else 0.1) else "no",
                }
            )
    return pd.DataFrame(rows).set_index("id")


def onsets(people: pd.DataFrame, rng: np.random.Generator) -> dict[str, int]:
    """Each case's first day of symptoms. Cases infect the people who share a group with them."""
    at_risk = people[people["immune"] == "no"]
    waiting, ill = {rng.choice(at_risk.dropna(subset="class").index): FIRST_ONSET}, {}
    while waiting and min(waiting.values()) < 5:
        case = min(waiting, key=waiting.__getitem__)
        ill[case] = waiting.pop(case)
        for setting, chance in CHANCE_OF_INFECTION.items():
            for other in at_risk.index[at_risk[setting] == at_risk.at[case, setting]]:
                if other not in ill and rng.random() < chance:
                    waiting.setdefault(other, ill[case] + round(rng.normal(27, 5)))
    return ill


def write(folder: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    people = residents(rng)
    known = {case: day for case, day in onsets(people, rng).items() if day < 0}
    cases = {"first_symptoms": {case: MONDAY + timedelta(day) for case, day in known.items()}}
    people.to_csv(folder / "residents.csv")
    pd.DataFrame(cases).to_csv(folder / "cases.csv", index_label="id")


if __name__ == "__main__":
    write(Path(__file__).parent, seed=32)
