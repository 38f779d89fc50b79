"""What a command has to say, sorted by how much its reader needs it."""

from collections.abc import Sequence
from typing import NamedTuple

from ..words import Words


class Briefing(NamedTuple):
    """`cautions` could change what the reader does, and the gravest is first."""

    answer: Sequence[str]
    cautions: Sequence[str] = ()
    background: Sequence[str] = ()

    def in_words(self, words: Words) -> "Briefing":
        return Briefing(*(list(map(words.say, part)) for part in self))

    def whole(self) -> list[str]:
        return [*self.answer, *self.cautions, *self.background]
