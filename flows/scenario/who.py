"""People named in an option: by id, by a column's value, or in a file."""

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ffalgo.errors import InputError, name_some, suggest

if TYPE_CHECKING:
    from ffalgo import Network


def choose_people(network: "Network", words: Iterable[str], flag: str) -> list[Hashable]:
    """Everyone whom the words name, once each. A word that is somebody's id is read as that."""
    ids: list[Hashable] = []
    for word in words:
        if network.find([word])[0] >= 0:
            ids.append(word)
        elif word.startswith("@"):
            from ffalgo.readers import read_ids

            ids += read_ids(Path(word[1:]).expanduser())
        elif "=" in word:
            ids += _having(network, word, flag)
        else:
            ids += [part.strip() for part in word.split(",") if part.strip()] or [word]
    return list(dict.fromkeys(network.ids_at(network.locate(ids, flag))))


def columns_in(words: Iterable[str]) -> list[str]:
    """The people's columns that `choose_people` would need for these words."""
    conditions = (word for word in words if "=" in word and not word.startswith("@"))
    return sorted({word.partition("=")[0].strip() for word in conditions})


def _having(network: "Network", condition: str, flag: str) -> list[Hashable]:
    import numpy as np
    import pandas as pd

    name, _, wanted = (part.strip() for part in condition.partition("="))
    if name not in network.node_data.columns:
        names = list(map(str, network.node_data.columns))
        hint = suggest(name, names) if names else "Give a table of people with --people."
        raise InputError(f"{flag}: people have no column {name!r}. {hint}")
    column = network.node_data[name]
    if pd.api.types.is_bool_dtype(column):
        matches = column.astype(str).str.lower() == wanted.lower()
    elif pd.api.types.is_numeric_dtype(column):
        matches = column == pd.to_numeric(wanted, errors="coerce")
    else:
        matches = column == wanted
    found = np.flatnonzero(matches.fillna(False).to_numpy(np.bool_))
    if not len(found):
        values = name_some(column.dropna().unique().tolist(), 10)
        raise InputError(f"{flag}: nobody has {name} = {wanted!r}. The values are {values}.")
    return network.ids_at(found)
