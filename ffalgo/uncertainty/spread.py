"""The rules of an uncertain outbreak, played for many samples at once.

Every array of `Bits` here has a row for each person and a bit for each sample.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bits, Ints, Mask, kernel, lean_kernel
from ..doses import Doses
from .coins import (
    CONTACT,
    DOSE,
    EVERYBODY,
    INCUBATION,
    NOBODY,
    VACCINE,
    WORD,
    count_bits,
    lowest_bit,
    stream,
    toss,
    toss_row,
    word_keys,
)
from .rules import Rules

_ROW = 128
_NOT_KEPT = np.empty((0, 0, 0), np.uint64)
_NOT_TIMED = np.empty((0, 0), np.int32)


class Played(NamedTuple):
    """`cases` counts each person's infections, and `new_cases` each sample's by step."""

    infected: Bits
    cases: Ints
    new_cases: Ints
    wasted: int
    last_step: int


class Block(NamedTuple):
    """Some sampled outbreaks. `live[turn, arc]` keeps the coins of contacts, to replay faster."""

    rules: Rules
    keys: Bits
    samples: int
    live: Bits = _NOT_KEPT

    @classmethod
    def of(cls, rules: Rules, seed: int, purpose: int, first_word: int, samples: int) -> "Block":
        return cls(rules, word_keys(seed, purpose, first_word, -(-samples // WORD)), samples)

    def kept(self) -> "Block":
        return self._replace(live=self.contacts(self.rules.infectious_steps))

    def contacts(self, layers: int) -> Bits:
        """The samples in which each contact transmits: a layer for each turn, or one for all."""
        rules = self.rules
        live = np.zeros((layers, len(rules.heads), len(self.keys)), np.uint64)
        _toss_contacts(rules.transmission, rules.infectious_steps, self.keys, live)
        return live

    def play(self, doses: Doses, *, by_step: bool = False, when: Ints = _NOT_TIMED) -> Played:
        """`when[sample, person]`, if given, receives the steps of infection."""
        arguments = (self.keys, self.samples, self.live, doses.nodes, doses.steps, by_step, when)
        return Played(*_play(*self.rules, *arguments))


@kernel
def _toss_contacts(chances: Ints, turns: int, keys: Bits, live: Bits) -> None:
    hits, scratch = np.empty(_ROW, np.uint64), np.empty(_ROW, np.uint64)
    row = np.empty(_ROW, np.int64)
    for first in range(0, live.shape[1], _ROW):
        count = min(_ROW, live.shape[1] - first)
        for i in range(count):
            row[i] = chances[min(first + i, len(chances) - 1)]
        for turn in range(turns):
            layer = live[turn % len(live)]
            for w in range(len(keys)):
                toss_row(stream(keys[w], CONTACT, turn), first, row[:count], hits, scratch)
                for i in range(count):
                    layer[first + i, w] |= hits[i]


class _Front(NamedTuple):
    """People who pass something on, in the samples of `bits`. They are listed once."""

    bits: Bits
    people: Ints
    listed: Mask


@kernel
def _front(size: int, words: int) -> _Front:
    bits = np.zeros((size, words), np.uint64)
    return _Front(bits, np.empty(size, np.int32), np.zeros(size, np.bool_))


@lean_kernel
def _enlist(front: _Front, count: int, person: int) -> int:
    if front.listed[person]:
        return count
    front.listed[person] = True
    front.people[count] = person
    return count + 1


@lean_kernel
def _pass_on(
    starts: Ints,
    heads: Ints,
    chances: Ints,
    streams: Bits,
    person: int,
    carrying: Bits,
    free: Bits,
    reached: _Front,
    count: int,
) -> tuple[int, bool]:
    """Try a person's contacts. Gives the new count of `reached`, and whether any try failed."""
    failed = NOBODY
    for arc in range(starts[person], starts[person + 1]):
        v = heads[arc]
        for w in range(len(streams)):
            wanted = carrying[w] & free[v, w]
            if wanted:
                hits = toss(streams[w], arc, chances[min(arc, len(chances) - 1)], wanted)
                failed |= wanted ^ hits
                free[v, w] ^= hits
                reached.bits[v, w] |= hits
                count = _enlist(reached, count, v)
    return count, failed != 0


@lean_kernel
def _pass_on_kept(
    starts: Ints, heads: Ints, live: Bits, person: int, carrying: Bits, reached: _Front, count: int
) -> int:
    for arc in range(starts[person], starts[person + 1]):
        transmits, exposed = live[arc], reached.bits[heads[arc]]
        for w in range(len(carrying)):
            exposed[w] |= carrying[w] & transmits[w]
        count = _enlist(reached, count, heads[arc])
    return count


@lean_kernel
def _incubate(
    incubation: Ints, turns: int, keys: Bits, person: int, step: int, cases: Bits, switches: Bits
) -> None:
    """Set new cases to turn contagious after their delay, and back again. Empties `cases`."""
    last = len(incubation) - 1
    for delay in range(last + 1):
        on = switches[(step + 1 + delay) % len(switches), person]
        off = switches[(step + 1 + delay + turns) % len(switches), person]
        if delay == last:
            for w in range(len(keys)):
                on[w] ^= cases[w]
                off[w] ^= cases[w]
                cases[w] = NOBODY
        elif incubation[delay]:
            for w in range(len(keys)):
                due = toss(stream(keys[w], INCUBATION, delay), person, incubation[delay], cases[w])
                on[w] ^= due
                off[w] ^= due
                cases[w] ^= due


@lean_kernel
def _record(person: int, step: int, cases: Bits, new_cases: Ints, when: Ints) -> None:
    for w in range(len(cases)):
        left = cases[w]
        while left:
            sample = w * WORD + lowest_bit(left)
            left &= left - np.uint64(1)
            new_cases[sample] += 1
            if len(when):
                when[sample, person] = step


@lean_kernel
def _count(samples: Bits) -> int:
    count = 0
    for w in range(len(samples)):
        count += count_bits(samples[w])
    return count


@kernel
def _play(
    starts: Ints,
    heads: Ints,
    sources: Ints,
    immune: Mask,
    vaccinated: Ints,
    transmission: Ints,
    turns: int,
    incubation: Ints,
    efficacy: int,
    protection_delay: int,
    vaccine_speed: Ints,
    keys: Bits,
    samples: int,
    live: Bits,
    nodes: Ints,
    steps: Ints,
    by_step: bool,
    when: Ints,
) -> tuple[Bits, Ints, Ints, int, int]:
    # A contact has `turns` coins and uses number `step % turns`. A case meets each of them once
    # whenever it starts, so a schedule can change when a contact transmits, but not whether.
    size, words = len(immune), len(keys)
    free, infected = np.empty((size, words), np.uint64), np.zeros((size, words), np.uint64)
    switches = np.zeros((turns + len(incubation), size, words), np.uint64)
    fire, vaccine, reached = _front(size, words), _front(size, words), _front(size, words)
    cases, over_at = np.zeros(size, np.int64), np.zeros(size, np.int64)
    new_cases = np.zeros((16, words * WORD * by_step), np.int32)
    streams = np.empty(words, np.uint64)
    for w in range(words):
        streams[w] = EVERYBODY >> np.uint64(max((w + 1) * WORD - samples, 0))
    for v in range(size):
        for w in range(words):
            free[v, w] = NOBODY if immune[v] else streams[w]
    zero = 0 * size  # A literal would have each helper compiled a second time, just for it.
    burning = carriers = count = step = last_step = given = wasted = zero
    protecting = -len(vaccinated)
    for v in sources:
        count = _enlist(reached, count, v)
        for w in range(words):
            reached.bits[v, w], free[v, w] = free[v, w], NOBODY

    while step == 0 or burning:
        if carriers:
            spreading, carriers = carriers, zero
            for w in range(words):
                streams[w] = stream(keys[w], VACCINE, step)
            for u in vaccine.people[:spreading]:
                count, failed = _pass_on(
                    starts, heads, vaccine_speed, streams, u, vaccine.bits[u], free, reached, count
                )
                vaccine.listed[u] = False
                if failed:
                    carriers = _enlist(vaccine, carriers, u)
            for v in reached.people[:count]:
                carriers = _enlist(vaccine, carriers, v)
                reached.listed[v] = False
                for w in range(words):
                    vaccine.bits[v, w] |= reached.bits[v, w]
                    reached.bits[v, w] = NOBODY
            count = zero

        while given < len(nodes) and steps[given] <= step:
            wasted += _count(infected[nodes[given]])
            given += 1
        # Those vaccinated beforehand stand in front of the schedule, at negative places.
        while protecting < 0 or (
            protecting < given and steps[protecting] + protection_delay <= step
        ):
            v = vaccinated[protecting] if protecting < 0 else nodes[protecting]
            protecting += 1
            for w in range(words):
                works = toss(stream(keys[w], DOSE, 0), v, efficacy, free[v, w])
                free[v, w] ^= works
                vaccine.bits[v, w] |= works
            if vaccine_speed[0]:
                carriers = _enlist(vaccine, carriers, v)

        for w in range(words):
            streams[w] = stream(keys[w], CONTACT, step % turns)
        active, burning = burning, zero
        for u in fire.people[:active]:
            contagious, switch, anywhere = fire.bits[u], switches[step % len(switches), u], NOBODY
            for w in range(words):
                contagious[w] ^= switch[w]
                switch[w] = NOBODY
                anywhere |= contagious[w]
            if anywhere and len(live):
                count = _pass_on_kept(
                    starts, heads, live[step % turns], u, contagious, reached, count
                )
            elif anywhere:
                count, _ = _pass_on(
                    starts, heads, transmission, streams, u, contagious, free, reached, count
                )
            fire.listed[u] = False
            if step < over_at[u]:
                burning = _enlist(fire, burning, u)

        if by_step and step == len(new_cases):
            new_cases = np.concatenate((new_cases, np.zeros_like(new_cases)))
        for v in reached.people[:count]:
            reached.listed[v] = False
            fallen, still_free, ever = reached.bits[v], free[v], infected[v]
            if step and len(live):
                for w in range(words):
                    fallen[w] &= still_free[w]
                    still_free[w] ^= fallen[w]
            number = _count(fallen)
            if number:
                cases[v] += number
                for w in range(words):
                    ever[w] |= fallen[w]
                if by_step:
                    _record(v, step, fallen, new_cases[step], when)
                _incubate(incubation, turns, keys, v, step, fallen, switches)
                over_at[v], last_step = step + len(switches), step
                burning = _enlist(fire, burning, v)
        step, count = step + 1, zero

    for v in nodes[given:]:
        wasted += cases[v]
    return infected, cases, new_cases[: last_step + 1], wasted, last_step
