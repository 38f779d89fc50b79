"""The numbers in the dated model and its score that are not facts about a disease.

docs/benchmarks.md, under "In the field", has the trials that judge them. Run those after a change.
"""

from typing import NamedTuple


class Foresight(NamedTuple):
    """How the score weighs what lies ahead.

    For each step that a danger lies ahead, the score multiplies it by a discount, as there is still
    time to meet it. Danger from a hidden case fades faster, because that case will be reported
    first. But danger from many possible hidden cases is more reliable than one pair's past contact,
    so it has a weight. Each person whom someone would infect has a weight too, for those whom they
    infect in turn. The score looks `steps` ahead, and the length of the incubation period besides.
    """

    known_discount: float
    hidden_discount: float
    hidden_weight: float
    onward_weight: float
    steps: int


# Chosen on generated outbreaks of four diseases, and on Covasim towns that the benchmark does not
# use. Here a step is a generation of cases, so that the numbers suit quick and slow diseases.
WITH_DISEASE = Foresight(0.85, 0.7, 1.0, 3.0, 3)
# Where a dose helps after exposure, a later danger can still be met when it comes, and today's
# cannot wait. So the discounts are raised to this power, or less if late doses often fail. Chosen
# on measles, chickenpox, hepatitis A and mpox in a generated town.
URGENCY_AFTER_EXPOSURE = 3.5
# In a forecast, this share of today's score still counts a generation of cases later. With no
# disease none does: those outbreaks move too fast. Chosen as above, and on a town's rosters.
LASTING_WITH_DISEASE = 0.5

# Fitted together, by a stochastic search on simulated outbreaks. It used two sensor logs that are
# not in the trials, and the first halves of three that are. Near values do equally well.

WITHOUT_DISEASE = Foresight(0.95, 0.55, 1.5, 1.2, 5)
# A long contact is seldom as long again, and a short one is often longer. So a day's chance of
# transmission is raised to this power, to predict the pair's contact on later days.
DAMPING_OF_LONG_CONTACTS = 0.65
# People come and go, so the first day of a log counts this much beside the last.
WEIGHT_OF_FIRST_DAY = 0.25
# Powers that scale all of a person's ties: up if they were busier lately than before, and toward
# the average if they were very busy or very quiet.
POWER_OF_TREND, POWER_OF_LEVELLING = 0.3, 0.1

# Chosen on the village's trials, with other outbreaks than the benchmark's, and on generated towns.

# Where most infections come by contacts that are nearly certain to transmit, as at home, a case's
# contacts are infected before anyone can act. What counts is who carries it from home to home. So
# the score looks further ahead, and counts contacts more than minutes.
# `Transmission.saturation` says how far these numbers replace those above.
WHERE_SATURATED = Foresight(0.9, 0.8, 1.5, 3.0, 5)
DAMPING_WHERE_SATURATED = 0.4

# Set on the trials themselves, after the forecast's 90% range held in only half of their outbreaks.

# In 9 of 10 outbreaks, the contact of the days to come is within this factor of the log's amount.
CONTACT_DRIFT = 2.0

# Assumed: no fit of these is on record.

# The share of unseen contact that is with a contact's contact. The rest is with anyone.
UNSEEN_NEARBY = 0.7
# With targets or weights, the score follows this many generations of onward infection. Each counts
# this much beside the one before.
ONWARD_GENERATIONS, WEIGHT_OF_NEXT_GENERATION = 6, 0.3


# For the forecast of cases. Chosen on eight of the fifteen schools in the influenza hindcast, and
# on generated outbreaks. docs/benchmarks.md has the result, under "Forecasts".

# Cases come in clusters, so they count for this share of what independent cases would.
WEIGHT_OF_EVIDENCE = 0.33
# No model is exact, so however many cases there are, the level stays in doubt by this factor.
DOUBT_THAT_STAYS = 1.35
# People change what they do, so evidence counts half when it is this many generations of cases old.
HALF_LIFE_OF_EVIDENCE = 4.0
# In 9 of 10 outbreaks, the days to come transmit within this factor of the days before.
CHANGE_OF_LEVEL = 1.2
# People often react to a fast outbreak. So in all but one of this many sampled outbreaks, a level
# above 1 falls back toward 1, halfway in this many generations. A level below 1 lasts, as it often
# comes from immunity that the data do not show.
ONE_UNCHANGED_IN, HALF_LIFE_OF_HIGH_LEVEL = 5, 0.4
# People differ in how easily they catch it, so someone who escapes much exposure says less with
# each further escape. The evidence flattens from about this hazard on.
FLATTENING_HAZARD = 2.0
# Before any evidence: the infections from outside in one generation, and the factor within which
# 9 in 10 outbreaks lie.
FROM_OUTSIDE, SPREAD_OF_OUTSIDE = 0.3, 12.0
