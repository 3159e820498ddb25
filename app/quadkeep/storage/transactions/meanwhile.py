"""Keeps what is being taken out of view from showing while `republishing` is under way."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.errors import BeingRepublished
from quadkeep.model.existence import audience_of
from quadkeep.model.resources.audiences import all_of
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.records.resources import Records
from quadkeep.storage.records.state_cache import StateCache
from quadkeep.storage.records.states import Documents, StoredState

_POLL_SECONDS = 0.05


class ReadersRecords(Records):
    """A relation's audience is stored, so until its turn has come it is worked out on each read."""

    def __init__(self, engine: Engine, iris: Iris, state_cache: StateCache, site: Callable[[], Site]) -> None:
        super().__init__(engine, iris, state_cache)
        self._site = site

    @property
    def site(self) -> Site:
        return self._site()

    def of(
        self, states: Mapping[NamedNode, StoredState], documents: Documents | None = None
    ) -> dict[NamedNode, Resource]:
        resources = super().of(states, documents)
        relations = {node: resource for node, resource in resources.items() if resource.is_relation}
        if not relations:
            return resources
        if (change := self.site.republishing) and change.narrows:
            for node, relation in relations.items():
                if relation.status is not Status.DELETED:
                    resources[node] = replace(relation, audience=all_of(relation.audience, audience_of(relation, self)))
            return resources
        # It may have ended since the states were read, so only an audience that is read from here on can be trusted.
        moved_on = {node: state for node, state in self.states(relations).items() if state.text != states[node].text}
        return resources | super().of(moved_on) if moved_on else resources

    def holder_of(self, part: NamedNode) -> Resource | None:
        owner = self.owners([part]).get(part)
        return self.load(owner) if owner else None


class WaitingRoom:
    """Where requests wait for the end of it. It has only so many places, or they would use up the server's threads."""

    def __init__(self, site: Callable[[], Site], places: int) -> None:
        self._site = site
        self._places = threading.Semaphore(places)

    def wait(self, seconds: float, *, only_if_it_narrows: bool = True) -> None:
        """Returns once the graphs and the index can be trusted. Raises BeingRepublished if that takes too long."""

        def is_under_way() -> bool:
            change = self._site().republishing
            return change is not None and (change.narrows or not only_if_it_narrows)

        if not is_under_way():
            return
        deadline = time.monotonic() + seconds
        with self.place():
            while is_under_way():
                if time.monotonic() > deadline:
                    raise BeingRepublished
                time.sleep(_POLL_SECONDS)

    @contextmanager
    def place(self) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            raise BeingRepublished
        try:
            yield
        finally:
            self._places.release()
