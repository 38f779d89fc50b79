"""Who is in danger from the known cases, as a team in a sampled outbreak sees it each morning."""

from typing import NamedTuple

from ...model.arrays import Floats, Ints, Mask
from ...model.group_contact import LARGEST_CLOSE_GROUP
from ...model.kernels import inlined_kernel, inner_kernel
from .infection import State
from .strategy import Strategy
from .world import World, last_day_of

# The latest cases decide the day's list, so a vast outbreak need not be gone through whole.
_CASES_A_DOSE, _FEWEST_CASES = 3, 500
_STRONG_TIE = 0.05
# In a group of up to this size, the team looks at the other contacts of each member too.
_SMALL_GROUP = 12


class Pressures(NamedTuple):
    """`eligible` marks those who can still be offered a dose. `listed` are those with pressure."""

    eligible: Mask
    pressure: Floats
    listed: Ints


@inner_kernel
def _press(pressures: Pressures, person: int, pressure: float, count: int) -> int:
    if pressures.eligible[person] and pressure > 0:
        if not pressures.pressure[person]:
            pressures.listed[count] = person
            count += 1
        pressures.pressure[person] += pressure
    return count


@inlined_kernel
def _press_contacts(
    world: World, pressures: Pressures, person: int, pressure: float, count: int
) -> int:
    for arc in range(world.starts[person], world.starts[person + 1]):
        tie = world.ties[arc + 1] - world.ties[arc]
        count = _press(pressures, world.heads[arc], pressure * tie, count)
    members, own_groups, _ = world.groups
    for group in own_groups.heads[own_groups.starts[person] : own_groups.starts[person + 1]]:
        first, end = members.starts[group], members.starts[group + 1]
        for member in members.heads[first : end if end - first <= LARGEST_CLOSE_GROUP else first]:
            tie = world.group_ties[group] * world.susceptibility[member] * (member != person)
            count = _press(pressures, member, pressure * tie, count)
    return count


@inner_kernel
def under_pressure(
    world: World,
    strategy: Strategy,
    state: State,
    pressures: Pressures,
    step: int,
    recent: int,
    wanted: int,
) -> int:
    """List the people under pressure from the cases after `cases[recent]`, and count them."""
    count, cases_left = 0, max(_CASES_A_DOSE * wanted, _FEWEST_CASES)
    members, own_groups, _ = world.groups
    for place in range(state.total[0] - 1, recent - 1, -1):
        case = state.cases[place]
        age = max(step - state.onset[case], 0)
        if state.known[case] > step or age >= len(strategy.own):
            continue
        own = strategy.own[age] * (step + strategy.lead < state.isolated[case])
        day, onward = (step + strategy.lead - 1) * world.step_days, strategy.onward[age]
        for arc in range(world.starts[case], world.starts[case + 1]):
            contact, tie = world.heads[arc], world.ties[arc + 1] - world.ties[arc]
            count = _press(
                pressures, contact, own * tie * (day <= last_day_of(world.ends, arc)), count
            )
            if tie > _STRONG_TIE and onward and pressures.eligible[contact]:
                count = _press_contacts(world, pressures, contact, onward * tie, count)
        for group in own_groups.heads[own_groups.starts[case] : own_groups.starts[case + 1]]:
            first, end = members.starts[group], members.starts[group + 1]
            for member in members.heads[
                first : end if end - first <= LARGEST_CLOSE_GROUP else first
            ]:
                tie = world.group_ties[group] * world.susceptibility[member]
                count = _press(pressures, member, own * tie, count)
                if end - first <= _SMALL_GROUP and onward and pressures.eligible[member]:
                    count = _press_contacts(world, pressures, member, onward * tie, count)
        cases_left -= 1
        if not cases_left:
            break
    return count
