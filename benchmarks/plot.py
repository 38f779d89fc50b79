"""Draw docs/images/quality.png from the table that `benchmarks.quality` left."""

import pandas as pd
from matplotlib.figure import Figure

from .common import RESULTS

FAMILIES = ("random", "geometric", "gen")
MARKS = {
    1: ("more saved", "#0072b2", "^"),
    0: ("equal", "#888888", "o"),
    -1: ("fewer saved", "#d55e00", "v"),
}


def main() -> None:
    table = pd.read_csv(RESULTS / "quality.csv")
    table["lead"] = table.saved - table.published
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for axes, family in zip(figure.subplots(1, len(FAMILIES)), FAMILIES, strict=True):
        cases = table[table.family == family]
        for sign, (name, colour, marker) in MARKS.items():
            shown = cases[cases.lead.clip(-1, 1) == sign]
            label = f"{name}: {len(shown)}"
            axes.scatter(shown.published, shown.lead, 22, colour, marker=marker, label=label)
        axes.set(title=family, xscale="log", xlabel="published value (people saved)")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="upper left")
        axes.margins(y=0.3)
    figure.axes[0].set_ylabel("ffalgo, less the published value")
    figure.savefig(RESULTS.parents[1] / "docs" / "images" / "quality.png", dpi=110)


if __name__ == "__main__":
    main()
