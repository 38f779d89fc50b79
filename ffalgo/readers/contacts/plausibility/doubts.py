"""A doubt says what was seen, and the option that mends it."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ....errors import InputError
from ...cells.table import Table
from ...wording import flag, shell_word

Mask = NDArray[np.bool_]
SAMPLE = 1000


def raise_first(table: Table, doubts: Iterable[str]) -> None:
    if (doubt := next(iter(doubts), None)) is None:
        return
    if not table.options.as_is:
        raise InputError(f"{doubt} To go on with the file as it was read, give {flag('as_is')}.")
    table.notes.append(f"Went on despite a doubt. {doubt}")


def nobody_option(table: Table, codes: list[str]) -> str:
    new = [code for code in codes if code not in table.options.nobody_codes]
    return f"--nobody={shell_word(','.join(new))}"
