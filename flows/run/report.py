"""What the run flow hands back."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from ffalgo.report.figures import Figures
from ffalgo.report.sentences.changes import since_last_run
from ffalgo.wording import counted

if TYPE_CHECKING:
    from ffalgo.store.reading import Selected


class RunReport:
    """Not a dataclass: Prefect would walk through one, and the selection can be large."""

    def __init__(
        self,
        scenario: str,
        state: Literal["published", "unchanged", "dry-run"],
        run: str | None,
        record: Mapping[str, Any],
        selected: "Selected",
    ) -> None:
        self.scenario = scenario
        self.state = state
        self.run = run
        # The properties of the run's node, which holds no nulls.
        self.record = {name: value for name, value in record.items() if value is not None}
        self.figures = Figures.from_record(record)
        self.selected = selected

    def schedule(self) -> list[dict[str, Any]]:
        return [
            {"step": step, **({"date": day} if day else {}), "id": person}
            for step, day, person, *_ in self.figures.doses()
        ]

    def details(self, ids: Sequence[str]) -> dict[str, list[tuple[str, Any]]]:
        """The properties that the scenario shows, for these people."""
        import pandas as pd

        if (shown := self.selected.shown).empty:
            return {}
        places = self.selected.network.ids.astype(str).get_indexer(pd.Index(ids))
        rows = shown.iloc[places].to_dict("records")
        return {
            person: [(str(name), value) for name, value in row.items()]
            for person, row in zip(ids, rows, strict=True)
        }

    def headline(self) -> str:
        if self.state == "dry-run":
            return f"Dry run of {self.scenario}: nothing was written."
        if self.state == "unchanged":
            return (
                f"Network, selections and settings are unchanged since run {self.run} of "
                f"{self.scenario}, so planning was skipped. --force plans again."
            )
        return f"Published run {self.run} of {self.scenario}."

    def changes(self) -> list[str]:
        """How this run differs from the one before, and what happened to people meanwhile."""
        record, lines = self.record, []
        if self.state == "unchanged":
            return []
        if self.figures.changes:
            lines.append(since_last_run(self.figures.changes))
        for name, sentence in (
            ("people_added", "Added after the network was read, and not labelled: {}."),
            ("people_deleted", "Deleted or deselected after the network was read: {}."),
            ("people_left", "No longer selected, and cleared of old labels: {}."),
        ):
            if count := record.get(name):
                lines.append(sentence.format(counted(count, "person", "people")))
        return list(map(self.figures.words.say, lines))
