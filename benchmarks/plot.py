"""Draw docs/images/quality.png from the table that `benchmarks.quality` left."""

import pandas as pd
from matplotlib.figure import Figure

from .common import RESULTS

FAMILIES = ("random", "geometric", "gen")
MARKS = {
    1: ("better", "#0072b2", "^"),
    0: ("equal", "#888888", "o"),
    -1: ("worse", "#d55e00", "v"),
}


def main() -> None:
    table = pd.read_csv(RESULTS / "quality.csv")
    table["lead"] = table.saved - table.published
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for axes, family in zip(figure.subplots(1, len(FAMILIES)), FAMILIES, strict=True):
        cases = table[table.family == family]
        counts = []
        for sign, (name, colour, marker) in MARKS.items():
            shown = cases[cases.lead.clip(-1, 1) == sign]
            counts.append(f"{len(shown)} {name}")
            axes.scatter(shown.published, shown.lead, 22, colour, marker=marker)
        axes.set_title(f"{family}: {', '.join(counts)}", fontsize=11)
        axes.set(xscale="log", xlabel="people saved by the published plan")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("further people saved by ffalgo")
    figure.savefig(RESULTS.parents[1] / "docs" / "images" / "quality.png", dpi=110)


if __name__ == "__main__":
    main()
