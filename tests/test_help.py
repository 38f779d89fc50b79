"""What `help` shows of the public functions is whole, and its examples run."""

import ast
import doctest
import inspect
import re
import sys
import typing

import pytest

import ffalgo
from ffalgo.model.settings import Options, settings_of
from tests.logs import logged

WITH_KEYWORDS = (
    "max_save",
    "min_burn",
    "min_budget",
    "min_doses",
    "compare",
    "evaluate",
    "backtest",
)


@pytest.mark.parametrize("name", [*WITH_KEYWORDS, "simulate", "stress"])
def test_each_function_has_an_example_that_runs(name):
    function = getattr(ffalgo, name)
    names = dict(vars(sys.modules[function.__module__]))
    (example,) = doctest.DocTestFinder().find(function, globs=names)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("name", WITH_KEYWORDS)
def test_each_keyword_is_explained(name):
    function = getattr(ffalgo, name)
    *named, options = inspect.signature(function).parameters.values()
    keywords = {*typing.get_args(options.annotation)[0].__annotations__, *(p.name for p in named)}
    assert set(re.findall(r"(?m)^    (\w+): \S", function.__doc__)) == keywords


@pytest.mark.parametrize("keyword", settings_of(Options))
def test_the_example_of_each_keyword_runs(keyword):
    shown = " ".join(ffalgo.min_burn.__doc__.split())
    value = ast.literal_eval(re.search(rf"Example: {keyword}=(.*?) \w+: ", shown)[1])
    network = logged(
        [
            ("ann", "bo", -2, 30),
            ("bo", "cy", -1, 30),
            ("bo", "di", -1, 30),
            ("ann", "cy", -1, 30),
            ("ann", "di", -1, 30),
        ]
    )
    network.node_data["dose_date"], network.edge_data["setting"] = None, "household"
    method = "auto" if keyword == "must_save" else "ring"
    network.node_data["village"], adaptive = "North", keyword in ("teams", "priority")
    given = {"method": method, "adaptive": adaptive, keyword: value}
    plan = ffalgo.min_burn(network, ["ann"], 1, **given)
    assert 1 <= plan.value <= 4
