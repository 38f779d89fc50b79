"""One table of contagiousness serves the forecast, the score and the backtest."""

from dataclasses import replace

import numpy as np
import pytest

from ffalgo.model.clock import Clock
from ffalgo.model.doses import Doses
from ffalgo.model.question import Question
from ffalgo.planning import planner_for
from ffalgo.spread.dated.trials import Trial, without_empty_days
from tests.logs import TODAY, day, logged

# A hazard of 1 is a chance of a half, so the table's entries are powers of a half.
TABLE = np.array([0.0, 2.0, 1.0])
PAIR = logged([("case", "friend", offset, 1) for offset in (-2, -1)])


def question_with_table(sources, prepare=None, **options):
    given = {"transmission": 0.5, "infectious_steps": len(TABLE), "adaptive": True} | options
    question = Question.of("min_burn", PAIR, sources, 0, None, None, given, prepare)
    course = question.disease.course._replace(contagiousness=TABLE)
    return replace(question, disease=replace(question.disease, course=course))


def planner_with_onset(offset):
    onset = {"onset": {"case": day(offset)}, "start_date": TODAY, "samples": 20_000}
    return planner_for(question_with_table(["case"], **onset))


@pytest.mark.parametrize(("onset", "still_to_come"), [(0, 3), (-1, 3), (-2, 1), (-3, 0)])
def test_the_forecast_follows_the_table(onset, still_to_come):
    # Nobody else is known, so the friend escaped on the days that are past.
    risk = planner_with_onset(onset).evaluate(Doses.of(), 1, Clock()).risk["friend"]
    assert risk == pytest.approx(1 - 0.5**still_to_come, abs=0.015)


def test_the_score_follows_the_table():
    tomorrow, today, tail = (planner_with_onset(onset).scores for onset in (0, -1, -2))
    assert tail.at(1)[1] < tomorrow.at(1)[1] < today.at(1)[1]
    assert today.strategy(planner_with_onset(0).problem.supply).own[:4] == pytest.approx(
        [1, 1, 1 / 3, 0]
    )


def test_the_backtest_follows_the_table():
    question = question_with_table([], without_empty_days)
    course = question.disease.course._replace(contagiousness=TABLE / 3)
    trial = Trial.of(replace(question, disease=replace(question.disease, course=course)), 1)
    plays = [trial.play(None, (0, number)) for number in range(1500)]
    assert np.mean([infected.all() for _, infected, _ in plays]) == pytest.approx(0.5, abs=0.04)
    assert not any(played.new_cases[1:2].any() for played, _, _ in plays)
