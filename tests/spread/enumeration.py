"""The uncertain rules stated once more, by following every way in which the coins can fall."""

from collections import defaultdict


def exact(graph, sources, schedule=(), **rules):
    """Each person's risk, the expected number of wasted doses, and the chance of each size."""
    risk, sizes, wasted = dict.fromkeys(graph, 0.0), defaultdict(float), 0.0
    undecided = [[]]
    while undecided:
        coins = Coins(undecided.pop(), undecided)
        fell = play(graph, sources, dict(schedule), coins, **rules)
        for person in fell:
            risk[person] += coins.chance
        sizes[len(fell)] += coins.chance
        wasted += coins.chance * sum(fell.get(person, step) < step for person, step in schedule)
    return risk, wasted, sizes


class Coins:
    """Repeats given results, then comes up yes and notes the no for another pass."""

    def __init__(self, results, undecided):
        self.results, self.undecided, self.used, self.chance = results, undecided, 0, 1.0

    def __call__(self, chance):
        if not 0 < chance < 1:
            return chance >= 1
        if self.used == len(self.results):
            self.undecided.append([*self.results, False])
            self.results.append(True)
        result = self.results[self.used]
        self.used += 1
        self.chance *= chance if result else 1 - chance
        return result


def play(
    graph,
    sources,
    dose_step,
    coin,
    transmission=1,
    infectious_steps=1,
    susceptibility=None,
    efficacy=1,
    incubation=0,
    protection_delay=0,
    vaccine_speed=0,
    immune=(),
    vaccinated=(),
):
    delays = [0] * incubation + [1] if isinstance(incubation, int) else incubation
    fell, contagious = {}, {}
    carriers = {person for person in vaccinated if coin(efficacy)}

    def is_free(person):
        return person not in fell and person not in carriers and person not in immune

    def infect(person, step):
        delay = 0
        while delay < len(delays) - 1 and not coin(delays[delay] / sum(delays[delay:])):
            delay += 1
        fell[person] = step
        contagious[person] = range(step + 1 + delay, step + 1 + delay + infectious_steps)

    for person in sources:
        infect(person, 0)
    step = 1
    while any(step < steps.stop for steps in contagious.values()):
        for carrier in sorted(carriers):
            for contact in graph[carrier]:
                if is_free(contact) and coin(vaccine_speed):
                    carriers.add(contact)
        for person, given in dose_step.items():
            if given + protection_delay == step and is_free(person) and coin(efficacy):
                carriers.add(person)
        for case in [person for person, steps in contagious.items() if step in steps]:
            for contact, data in graph[case].items():
                chance = data[transmission] if isinstance(transmission, str) else transmission
                if is_free(contact) and coin(chance * (susceptibility or {}).get(contact, 1)):
                    infect(contact, step)
        step += 1
    return fell
