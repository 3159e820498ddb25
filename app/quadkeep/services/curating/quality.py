"""The resources that fail the rules now in force, for the curators of their workspaces."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from time import monotonic

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Forbidden
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller, Role
from quadkeep.services.curating.base import CuratingService, Linker
from quadkeep.services.jobs import changed_since
from quadkeep.services.landing.outline import Link
from quadkeep.services.rules.stored import can_be_mended, violations_in
from quadkeep.storage.records.changelog import Feed, Head
from quadkeep.storage.store import Store

SECONDS_AT_A_TIME = 3

_BATCH = 50
_MOST_SURVEYS = 16
_SHOWN_OF_EACH_RULE = 10
_MOST_RULES = 50
_MOST_FAULTS_SHOWN = 3


@dataclass(frozen=True)
class Failing:
    link: Link
    workspace: str
    may_edit: bool
    faults: Sequence[str]
    """What the rule has found in this resource, where that says more than the rule."""


@dataclass(frozen=True)
class BrokenRule:
    key: str
    words: str
    count: int
    shown: Sequence[Failing]


@dataclass(frozen=True)
class QualityReport:
    checked: int
    unchecked: int
    failing: int
    rules: Sequence[BrokenRule]
    """The most broken first."""
    more_rules: int
    is_exact: bool
    """False if a change elsewhere may have broken a resource since it was checked."""


@dataclass
class _Survey:
    """What one curator's earlier requests have found. A large site takes several."""

    grounds: object
    """The rules, and who reads what. It holds only while they are the same."""
    heads: Mapping[Feed, Head]
    due: dict[NamedNode, None]
    checked: set[NamedNode] = field(default_factory=set)
    failing: dict[NamedNode, list[Finding]] = field(default_factory=dict)
    seconds: float = 0
    is_exact: bool = True


class Quality(CuratingService):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._surveys: OrderedDict[tuple[str | None, str | None], _Survey] = OrderedDict()
        self._lock = threading.Lock()

    def report(
        self, caller: Caller, workspace: str | None, rule: str | None, offset: int, limit: int, *, anew: bool = False
    ) -> QualityReport:
        """With `rule`, a page of the resources that break it. Without, the first few for each rule."""
        access = self._access(caller)
        workspaces = _curated(access, workspace)
        with self._lock:  # A survey is taken out while it is worked on, so a second request starts its own.
            survey = self._surveys.pop((caller.name, workspace), None)
        survey = self._brought_up_to_date(None if anew else survey, access, workspaces)
        self._carry_on(survey, caller, workspaces)
        report = self._report(survey, self._linker(caller), rule, offset, limit)
        with self._lock:
            self._surveys[caller.name, workspace] = survey
            if len(self._surveys) > _MOST_SURVEYS:
                self._surveys.popitem(last=False)
        return report

    def violations(self, caller: Caller, iri: NamedNode) -> list[Finding]:
        """Those of one resource that the caller may edit."""
        with self._writing(caller, dry_run=True) as writer:
            resource = writer.open(iri)
            writer.access.require_on(Role.EDITOR, resource, f"check {iri}")
            return violations_in(writer.context, resource)

    def _brought_up_to_date(self, survey: _Survey | None, access: Access, workspaces: Sequence[str]) -> _Survey:
        heads = self._store.state.heads
        grounds = access.site.schema, access.site.workspaces, access.reader, workspaces
        is_outdated = survey is not None and survey.heads != heads
        if survey is None or survey.grounds != grounds or (is_outdated and survey.seconds < SECONDS_AT_A_TIME):
            iris = (iri for name in workspaces for iri in self._store.records.in_workspace(name))
            return _Survey(grounds, heads, dict.fromkeys(iris))
        if is_outdated:
            changed = [iri for batch in changed_since(self._store, survey.heads) for iri in batch]
            survey.due = dict.fromkeys([*changed, *survey.due, *survey.failing])
            survey.heads, survey.is_exact = heads, False
        return survey

    def _carry_on(self, survey: _Survey, caller: Caller, workspaces: Sequence[str]) -> None:
        began = monotonic()
        while survey.due and monotonic() - began < SECONDS_AT_A_TIME:
            with self._writing(caller, dry_run=True) as writer:
                batch = list(islice(survey.due, _BATCH))
                writer.change.prefetch(batch)
                for iri in batch:
                    if monotonic() - began >= SECONDS_AT_A_TIME:
                        break
                    del survey.due[iri]
                    survey.checked.discard(iri)
                    survey.failing.pop(iri, None)
                    resource = writer.change.load(iri)
                    is_theirs = (
                        resource and resource.workspace in workspaces and writer.access.has_full_access(resource)
                    )
                    if resource and is_theirs and can_be_mended(resource):
                        survey.checked.add(iri)
                        if violations := violations_in(writer.context, resource):
                            survey.failing[iri] = violations
        survey.seconds += monotonic() - began

    def _report(self, survey: _Survey, linker: Linker, rule: str | None, offset: int, limit: int) -> QualityReport:
        by_rule: dict[str, dict[NamedNode, list[Finding]]] = defaultdict(lambda: defaultdict(list))
        for iri in sorted(survey.failing, key=str):
            for finding in survey.failing[iri]:
                by_rule[finding.rule or finding.message][iri].append(finding)
        keys = sorted((key for key in by_rule if rule in (None, key)), key=lambda key: (-len(by_rule[key]), key))
        page = (offset, offset + limit) if rule else (0, _SHOWN_OF_EACH_RULE)
        rules = [
            BrokenRule(
                key,
                linker.in_words(key),
                len(by_rule[key]),
                self._shown(dict(islice(by_rule[key].items(), *page)), key, linker),
            )
            for key in keys[:_MOST_RULES]
        ]
        unchecked = len(survey.due.keys() - survey.checked)
        more_rules = len(keys) - len(rules)
        return QualityReport(len(survey.checked), unchecked, len(survey.failing), rules, more_rules, survey.is_exact)

    def _shown(self, found: Mapping[NamedNode, list[Finding]], rule: str, linker: Linker) -> list[Failing]:
        resources, shown = self._store.records.load_all(found), []
        for link in linker.links(found):
            resource = resources[link.iri]
            said = dict.fromkeys(finding.message.removeprefix(rule).strip() for finding in found[link.iri])
            faults = [linker.in_words(fault) for fault in islice(filter(None, said), _MOST_FAULTS_SHOWN)]
            shown.append(Failing(link, resource.workspace, "edit" in linker.access.actions_on(resource), faults))
        return shown


def _curated(access: Access, only: str | None) -> list[str]:
    access.require_login()
    if only:
        name = access.workspace(only).name
        access.require(Role.CURATOR, name, "see which resources fail")
        return [name]
    if curated := [name for name in access.memberships if access.role_in(name) >= Role.CURATOR]:
        return curated
    raise Forbidden(f"To see which resources fail you need the role {Role.CURATOR} in a workspace.")
