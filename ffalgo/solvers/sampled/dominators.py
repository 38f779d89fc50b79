"""What one more dose would save, for every person and step at once.

In one sampled outbreak, a person dominates those whom the infection can reach only through them.
A dose that comes in time saves just these, and one dominator tree gives the count for everyone.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Bits, Floats, Ints
from ...model.doses import Doses
from ...model.kernels import inner_kernel, kernel
from ...spread.sampled.block import Block
from ...spread.sampled.random_bits import WORD

Gains = NDArray[np.float32]


def add_gains(block: Block, doses: Doses, weights: Floats, credit: float, gains: Gains) -> Ints:
    """Add to `gains[step, person]` what they dominate, in the samples where they fall at `step`.

    Where paths are many nobody dominates much, though several doses together would. So a person
    also gets the share `credit` of the others whom they were the first to reach. Gives the
    `infection_steps` that it found on the way.
    """
    rules = block.rules
    when = infection_steps(block, doses)
    live = block.contacts(1)[0]
    _add_gains(rules.starts, rules.heads, rules.sources, live, when, weights, credit, gains)
    return when


def infection_steps(block: Block, doses: Doses) -> Ints:
    """By sample and person, the step of infection or -1."""
    when = np.full((block.samples, len(block.rules.immune)), -1, np.int16)
    block.play(doses, by_step=True, when=when)
    return when


@inner_kernel
def _lift_to_dominators(tails: Ints, heads: Ints, parent: Ints) -> None:
    """Turn a search tree, numbered parents first, into the dominator tree of these arcs.

    A person's dominators are always among their ancestors, and an arc from outside their
    parent's subtree shows that the parent is not one (Cooper, Harvey and Kennedy's iteration).
    """
    changed = True
    while changed:
        changed = False
        for i in range(len(tails)):
            u, above = tails[i], parent[heads[i]]
            while u != above and above:
                if u > above:
                    u = parent[u]
                else:
                    above = parent[above]
            if above != parent[heads[i]]:
                parent[heads[i]], changed = above, True


@kernel
def _add_gains(
    starts: Ints,
    heads: Ints,
    sources: Ints,
    live: Bits,
    when: Ints,
    weights: Floats,
    credit: float,
    gains: Gains,
) -> None:
    # The infected are numbered in the order of a search from 0, which stands for all sources.
    size = len(weights) + 1
    number, person = np.zeros(size, np.int32), np.empty(size, np.int32)
    finder, dominator = np.empty(size, np.int32), np.empty(size, np.int32)
    found, dominated = np.empty(size), np.empty(size)
    tails, tips = np.empty(len(heads) + 1, np.int32), np.empty(len(heads) + 1, np.int32)
    for sample in range(len(when)):
        word, bit, fell = sample // WORD, np.uint64(1) << np.uint64(sample % WORD), when[sample]
        count, done, arcs = 1, 1, 0
        for v in sources:
            number[v], person[count], finder[count] = count, v, 0
            count += 1
        while done < count:
            u, first, end = person[done], arcs, arcs
            for arc in range(starts[u], starts[u + 1]):
                tips[end] = heads[arc]
                end += (live[arc, word] & bit) != 0
            for i in range(first, end):
                v = tips[i]
                if fell[v] > 0 and number[v]:
                    tails[arcs], tips[arcs] = done, number[v]
                    arcs += 1
                elif fell[v] > 0:
                    number[v], person[count], finder[count] = count, v, done
                    count += 1
            done += 1
        for i in range(1, count):
            dominator[i], number[person[i]] = finder[i], 0
            found[i] = dominated[i] = weights[person[i]]
        # An arc of the search tree matters again once its tail has been lifted.
        for i in range(len(sources) + 1, count):
            tails[arcs], tips[arcs] = finder[i], i
            arcs += 1
        _lift_to_dominators(tails[:arcs], tips[:arcs], dominator)
        for i in range(count - 1, len(sources), -1):
            found[finder[i]] += found[i]
            dominated[dominator[i]] += dominated[i]
            step = min(fell[person[i]], len(gains) - 1)
            gains[step, person[i]] += dominated[i] + credit * (found[i] - dominated[i])
