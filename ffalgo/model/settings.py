"""Every setting, declared once. Its keyword, scenario key and command-line option follow."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeAlias, TypedDict, cast, get_type_hints

from ..errors import InputError, MethodError, suggest
from ..methods import MODELS, method_names
from . import kinds
from .contact_settings import WEIGHTS
from .dates import TIME_UNITS
from .disease import DISEASE, Disease
from .kinds import Kind
from .supply_kinds import PRIORITY, STOCK, TEAMS, Stock

Ids: TypeAlias = Iterable[Any]
Schedule: TypeAlias = Iterable[tuple[Hashable, int]]
Dates: TypeAlias = Mapping[Any, Any] | str
Weights: TypeAlias = Mapping[Any, float] | str


class Setting(NamedTuple):
    """`default` is what a scenario and the command line show for a setting that is left out."""

    kind: Kind
    help: str
    example: Any
    default: Any = None


class Progress(NamedTuple):
    """Where a search stands. `value` is None until there is a plan."""

    seconds: float
    value: float | None
    bound: float


class PeopleOptions(TypedDict, total=False):
    """Who is who. In a scenario these stand under `[outbreak]`."""

    immune: Annotated[
        Ids | None,
        Setting(kinds.PEOPLE, "People who cannot be infected, and so infect nobody.", ["cy"]),
    ]
    ineligible: Annotated[
        Ids | None,
        Setting(
            kinds.PEOPLE, "People who cannot be given a dose. They can still be infected.", ["cy"]
        ),
    ]
    vaccinated: Annotated[
        Ids | None, Setting(kinds.PEOPLE, "People who had their dose before this plan.", ["bo"])
    ]
    must_save: Annotated[
        Ids | None,
        Setting(
            kinds.PEOPLE,
            "People to save first. The plan then saves as many others as it can. It is only for a "
            "certain outbreak.",
            ["cy"],
        ),
    ]
    onset: Annotated[
        Dates | None,
        Setting(
            kinds.DATES,
            "The people's column with each case's first contagious day. In Python, also a "
            "mapping from ids.",
            {"ann": "2026-03-18"},
        ),
    ]
    symptom_onset: Annotated[
        Dates | None,
        Setting(
            kinds.DATES,
            "The people's column with each case's first day of symptoms. In Python, also a "
            "mapping from ids.",
            {"ann": "2026-03-18"},
        ),
    ]
    isolated_on: Annotated[
        Dates | None,
        Setting(
            kinds.DATES,
            "The people's column with the first day on which each case infects nobody: the day "
            "of isolation, or of safe burial. In Python, also a mapping from ids.",
            {"ann": "2026-03-20"},
        ),
    ]
    dosed_on: Annotated[
        Dates | None,
        Setting(
            kinds.DATES,
            "The people's column with the day of each earlier dose. In Python, also a mapping "
            "from ids.",
            "dose_date",
        ),
    ]


class PlanOptions(TypedDict, total=False):
    """What to plan, and how hard to search. In a scenario these stand under `[plan]`."""

    model: Annotated[
        str,
        Setting(
            kinds.one_of(MODELS),
            "Whether protection passes from a vaccinated person to their contacts. A real "
            "vaccine does not.",
            "spreading",
            "non-spreading",
        ),
    ]
    method: Annotated[
        str,
        Setting(
            kinds.one_of(method_names(), MethodError),
            "The algorithm that makes the plan.",
            "ring",
            "auto",
        ),
    ]
    adaptive: Annotated[
        bool | None,
        Setting(
            kinds.SWITCH, "Choose today's doses for a team that will plan again tomorrow.", True
        ),
    ]
    step_length: Annotated[
        timedelta | str | None,
        Setting(
            kinds.STEP_LENGTH,
            "How long one step lasts, such as 1h or 15m. Steps then have times. It is not for the "
            "dated model.",
            "1h",
        ),
    ]
    start_date: Annotated[
        date | str | None,
        Setting(
            kinds.START,
            "The date of step 1, when the first doses are given. With a length of step, also its "
            "time: 2026-03-20T09:00. A plan that uses dates starts today by default.",
            "2026-03-20",
        ),
    ]
    step_days: Annotated[
        int | None, Setting(kinds.DAYS_A_STEP, "How many days one step lasts. By default, 1.", 7)
    ]
    stock: Annotated[
        Stock | None,
        Setting(
            STOCK,
            "How many doses there are in all. By default, no limit. With teams, it can be given "
            "for each team.",
            100,
        ),
    ]
    teams: Annotated[
        Mapping[Any, Any] | str | None,
        Setting(
            TEAMS,
            "The people's column with the team that doses each person. The budget and the stock "
            "can then be given for each team. It is only for adaptive plans.",
            "village",
        ),
    ]
    priority: Annotated[
        Iterable[Any] | None,
        Setting(
            PRIORITY,
            "Groups of people who go first, in order. Nobody gets a dose while someone in an "
            "earlier group can be dosed and waits. It is only for adaptive plans.",
            [["ann", "bo"], ["cy"]],
        ),
    ]
    frontier_only: Annotated[
        bool,
        Setting(
            kinds.SWITCH, "Give doses only to people who have an infected contact.", True, False
        ),
    ]
    time_limit: Annotated[
        float | None,
        Setting(kinds.SECONDS, "How many seconds to search for a plan. By default, 10.", 2),
    ]
    iterations: Annotated[
        int | None,
        Setting(
            kinds.count(1),
            "Stop the search after this much work, not after a time. The same seed then gives "
            "the same plan.",
            100,
        ),
    ]
    seed: Annotated[
        int | None, Setting(kinds.count(0), "A number that fixes every random choice.", 1, 0)
    ]
    threads: Annotated[
        int | None,
        Setting(kinds.count(1), "How many processor cores to use. By default all, up to 8.", 1),
    ]


class UncertaintyOptions(TypedDict, total=False):
    """Giving any of these samples outbreaks. In a scenario they stand under `[uncertainty]`."""

    disease: Annotated[
        str | Disease | Mapping[str, Any] | None,
        Setting(
            DISEASE,
            "A name that `ffalgo disease` lists, or a disease of your own. It fills in every "
            "setting that you leave out.",
            "measles",
        ),
    ]
    setting_weights: Annotated[
        Mapping[str, float] | None,
        Setting(
            WEIGHTS,
            "How much a contact counts by its setting, where an ordinary close contact counts 1: "
            "household=5,class=1.5.",
            {"household": 5},
        ),
    ]
    transmission: Annotated[
        float | str | Mapping[str, Any] | None,
        Setting(
            kinds.TRANSMISSION,
            "The chance that a contact passes the infection on in one step, or the column that "
            "holds that chance. In Python, also a chance for each minute of contact.",
            {"per_minute": 0.01},
        ),
    ]
    r0: Annotated[
        float | None,
        Setting(
            kinds.POSITIVE,
            "How many people an early case infects. Give it in place of a chance of transmission.",
            1.5,
        ),
    ]
    time_unit: Annotated[
        str | None,
        Setting(
            kinds.one_of(list(TIME_UNITS)),
            "What the times of contacts count, if they are plain numbers and not dates.",
            "hours",
        ),
    ]
    infectious_steps: Annotated[
        int | None, Setting(kinds.steps(1), "For how many steps a case is contagious.", 4)
    ]
    susceptibility: Annotated[
        float | str | Mapping[Any, float] | None,
        Setting(
            kinds.CHANCE_BY_PERSON,
            "The chance that a person who is exposed gets infected, or the people's column that "
            "holds that chance.",
            0.8,
        ),
    ]
    efficacy: Annotated[float | None, Setting(kinds.CHANCE, "The chance that a dose works.", 0.9)]
    incubation: Annotated[
        int | Sequence[float] | None,
        Setting(
            kinds.DELAY,
            "Steps from infection until a case is contagious. Or a list of the chances of 0, 1, "
            "2, … steps.",
            [0.2, 0.8],
        ),
    ]
    protection_delay: Annotated[
        int | None, Setting(kinds.steps(0), "Steps until a dose protects.", 10)
    ]
    post_exposure: Annotated[
        int | None,
        Setting(kinds.steps(0), "Steps after infection in which a dose still prevents illness.", 3),
    ]
    report_delay: Annotated[
        int | None,
        Setting(kinds.steps(0), "Steps from a case's onset until the team knows of the case.", 2),
    ]
    reported: Annotated[
        float | None, Setting(kinds.CHANCE, "The share of cases that ever become known.", 0.7)
    ]
    uptake: Annotated[
        float | None, Setting(kinds.CHANCE, "The chance that an offered dose is accepted.", 0.8)
    ]
    unseen_contacts: Annotated[
        float | None,
        Setting(
            kinds.SHARE,
            "The share of all contact that the network does not show. By default, an adaptive "
            "plan estimates it from the dates of the contacts.",
            0.1,
        ),
    ]
    vaccine_speed: Annotated[
        float | None,
        Setting(
            kinds.CHANCE,
            "The chance that protection crosses a contact in a step: 0 is non-spreading, and 1 is "
            "spreading.",
            0.5,
        ),
    ]
    samples: Annotated[
        int | None,
        Setting(
            kinds.SAMPLES,
            "How many outbreaks to simulate. More samples give steadier figures.",
            500,
        ),
    ]


class Options(PeopleOptions, PlanOptions, UncertaintyOptions, total=False):
    """Keywords of the planners: the settings above, and two that only Python can give."""

    warm_start: Schedule | None
    progress: Callable[[Progress], object] | None


class BacktestOptions(UncertaintyOptions, total=False):
    """Those of `Options` that do not describe one morning, as a backtest makes its own mornings."""

    immune: Ids | None
    ineligible: Ids | None
    step_days: int | None
    stock: Stock | None
    teams: Mapping[Any, Any] | str | None
    priority: Iterable[Any] | None
    time_limit: float | None
    seed: int | None
    threads: int | None


# These need outbreaks that are played from the situation as it is, one by one.
DATED = (
    *("adaptive", "disease", "onset", "symptom_onset", "isolated_on", "dosed_on", "report_delay"),
    *("reported", "uptake", "unseen_contacts", "post_exposure", "setting_weights"),
)
# With one of these, groups stay groups, and contacts count by their settings.
BY_SETTING = ("disease", "setting_weights")


@cache
def settings_of(group: type) -> dict[str, Setting]:
    hints = get_type_hints(group, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items() if _is_setting(hint)}


def checked(options: Options) -> Options:
    """The keywords that are not None, each in its plain form."""
    settings, known = settings_of(Options), Options.__annotations__
    for name in options:
        if name not in known:
            raise InputError(f"Unknown keyword {name!r}. {suggest(name, known)}")
    plain = {
        name: settings[name].kind.check(value, name) if name in settings else value
        for name, value in options.items()
        if value is not None
    }
    return cast(Options, plain)


def fields_from(options: Options, kind: type) -> dict[str, Any]:
    """The keywords that have the same name as a field of `kind`, to build it from."""
    return {name: value for name, value in options.items() if name in kind.__annotations__}


def uncertainty_given(options: Mapping[str, Any]) -> list[str]:
    """The settings that make the outbreak a sampled one."""
    return _given(options, dict.fromkeys([*settings_of(UncertaintyOptions), *DATED]))


def dates_given(options: Mapping[str, Any]) -> list[str]:
    return _given(options, DATED)


def _given(options: Mapping[str, Any], names: Iterable[str]) -> list[str]:
    values = {name: options.get(name) for name in names}
    return [name for name, value in values.items() if value is not None and value is not False]


def _is_setting(hint: object) -> bool:
    return hasattr(hint, "__metadata__")
