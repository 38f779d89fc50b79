"""Write a run to Neo4j, so that readers see all of it or none."""

import logging
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, Protocol

import numpy as np
import pandas as pd
from neo4j import Transaction

from ...model.arrays import Ints
from ..batches import in_batches
from ..faults import OutOfMemoryError
from ..history import delete_leftovers, scenario_state
from ..labels import FORMAT, REASONS, STATUSES, property_names
from ..lock import Lock
from ..queries import load
from ..reading import locate_people
from ..settings import NetworkSettings
from ..time_zones import for_driver
from .drawing import drawing_of
from .outcomes import Outcomes
from .parts import PART_SIZE, Parts

ONE_TRANSACTION_PEOPLE = 100_000
BATCH_PEOPLE = 25_000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Publication:
    network: NetworkSettings
    outcomes: Outcomes
    # The properties of the run's node, and of each baseline's.
    record: dict[str, Any]
    baselines: list[dict[str, Any]]
    # The date or time of each step from 0, if the scenario has a calendar.
    dates: list[date] | None = None
    # The day for which the people were selected.
    today: date | None = None


@dataclass(frozen=True)
class Receipt:
    labelled: int
    # Between reading and publishing. Those added get no labels until the next run.
    people_added: int
    people_deleted: int
    # No longer selected, and so cleared of an earlier run's labels.
    people_left: int
    batched: bool
    publish_seconds: float


def publish(
    lock: Lock,
    publication: Publication,
    *,
    one_transaction_people: int = ONE_TRANSACTION_PEOPLE,
    batch_people: int = BATCH_PEOPLE,
) -> Receipt:
    """Store the run, label its people and make it current. After a fault, call it again."""
    job = _Job(lock, publication, batch_people)
    current = scenario_state(lock.database, lock.scenario).run or {}
    if current.get("id") == lock.run:
        # The last attempt did commit, and only its answer was lost.
        receipt = Receipt(**{name: current[name] for name in Receipt.__dataclass_fields__})
    elif len(publication.outcomes.reasons) > one_transaction_people:
        receipt = job.write_in_batches()
    else:
        try:
            receipt = job.write_at_once()
        except OutOfMemoryError:
            log.warning("Neo4j has too little memory for one transaction. Publishing in batches.")
            receipt = job.write_in_batches()
    lock.write(load("write/publish_end"))
    return receipt


class _Send(Protocol):
    """Runs one statement: in the common transaction, or in one of its own."""

    def __call__(self, query: str, **parameters: Any) -> list[dict[str, Any]]: ...


class _Job:
    def __init__(self, lock: Lock, publication: Publication, batch_people: int) -> None:
        self.started = time.perf_counter()
        self.lock, self.publication, self.batch_people = lock, publication, batch_people
        self.names = property_names(lock.scenario)
        self.parts = Parts(publication.outcomes)
        self.drawing = drawing_of(publication.outcomes)
        self.dates = publication.dates and list(map(for_driver, publication.dates))

        # One scan finds everyone, which keeps publishing linear when the id has no index.
        ids, places = locate_people(lock.database, publication.network, publication.today)
        found = pd.Index(ids, dtype=object)
        positions = publication.outcomes.network.ids.astype(object).get_indexer(found)
        known = (positions >= 0) & ~pd.Index(positions).duplicated()
        self.people_added = int((~known).sum())
        self.positions = positions[known]
        self.ids = found.to_numpy()[known]
        self.places = np.array(places, dtype=object)[known]

    def write_at_once(self) -> Receipt:
        def write(transaction: Transaction) -> Receipt:
            def send(query: str, **parameters: Any) -> list[dict[str, Any]]:
                return transaction.run(query, {**self.lock.keys, **parameters}).data()

            return self._make_current(send, _in_slices, batched=False)

        self._store_run(batched=False)
        return self.lock.transact(write)

    def write_in_batches(self) -> Receipt:
        self._store_run(batched=True)
        return self._make_current(self.lock.write, in_batches, batched=True)

    def _store_run(self, *, batched: bool) -> None:
        """Committed first: a reader can meet a commit half applied, and would miss the run."""
        publication, send = self.publication, self.lock.write
        record = {name: for_driver(value) for name, value in publication.record.items()}
        send(load("write/publish_begin"), format=FORMAT, batched=batched)
        delete_leftovers(self.lock)
        send(
            load("write/publish_run"),
            record={**record, "part_size": PART_SIZE},
            baselines=publication.baselines,
            drawing=self.drawing,
            started_at=self.lock.started_at,
            format=FORMAT,
        )
        in_batches(len(self.parts), self._store_parts, max(1, self.batch_people // PART_SIZE))

    def _make_current(
        self, send: _Send, divide: Callable[..., object], *, batched: bool
    ) -> Receipt:
        publication, size = self.publication, self.batch_people
        counts: list[int] = []
        divide(len(self.ids), lambda batch: counts.append(self._label(send, batch)), size)
        dosed = np.flatnonzero(publication.outcomes.dose_steps[self.positions] > 0)
        divide(len(dosed), lambda batch: self._link_doses(send, dosed[batch]), size)

        stale = [row["place"] for row in send(load("read/labelled_stale", run=self.names["run"]))]
        clear = load("write/clear_labels", **self.names)
        divide(len(stale), lambda batch: send(clear, places=stale[batch]), size)

        receipt = Receipt(
            labelled=sum(counts),
            people_added=self.people_added,
            people_deleted=len(publication.outcomes.reasons) - sum(counts),
            people_left=len(stale),
            batched=batched,
            publish_seconds=time.perf_counter() - self.started,
        )
        send(load("write/publish_current"), receipt=asdict(receipt))
        return receipt

    def _store_parts(self, batch: slice) -> None:
        parts = [self.parts.content(number) for number in range(len(self.parts))[batch]]
        self.lock.write(load("write/publish_parts"), parts=parts)

    def _label(self, send: _Send, batch: slice) -> int:
        outcomes, people = self.publication.outcomes, self.positions[batch]
        rows = send(
            load("write/publish_labels", id=self.publication.network.id, **self.names),
            reasons=outcomes.reasons[people].tolist(),
            dose_steps=_or_null(outcomes.dose_steps[people]),
            infected_steps=_or_null(outcomes.infected_steps[people]),
            risks=None if outcomes.risks is None else outcomes.risks[people].tolist(),
            status_names=list(STATUSES),
            reason_names=list(REASONS),
            **self._addresses(batch),
        )
        return int(rows[0]["people"])

    def _link_doses(self, send: _Send, batch: Ints) -> None:
        send(
            load("write/publish_doses", id=self.publication.network.id),
            steps=self.publication.outcomes.dose_steps[self.positions[batch]].tolist(),
            **self._addresses(batch),
        )

    def _addresses(self, batch: slice | Ints) -> dict[str, Any]:
        return {
            "ids": self.ids[batch].tolist(),
            "places": self.places[batch].tolist(),
            "label": self.publication.network.label,
            "dates": self.dates,
        }


def _in_slices(count: int, write: Callable[[slice], object], size: int) -> None:
    for start in range(0, count, size):
        write(slice(start, start + size))


def _or_null(steps: Ints) -> list[int | None]:
    return [None if step < 0 else step for step in steps.tolist()]
