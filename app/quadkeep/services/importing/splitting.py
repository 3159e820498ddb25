"""Divides the staged statements among the resources that they describe."""

from itertools import chain

from pyoxigraph import NamedNode

from quadkeep.errors import WARNING, Finding
from quadkeep.model.resources.description import types_in
from quadkeep.model.transfer.mending import Action, Step
from quadkeep.rdf.terms import Node, subject_of
from quadkeep.rdf.vocabulary import OWL
from quadkeep.services.importing.report import ImportReport, listed
from quadkeep.services.importing.staged_resources import RESOURCES_AT_A_TIME, StagedResources
from quadkeep.storage.staging.database import Staging, Verdict

_HEADER = "An owl:Ontology header describes the file, and is not a resource."


class Splitter:
    def __init__(self, staging: Staging, resources: StagedResources, report: ImportReport) -> None:
        self._staging = staging
        self._resources = resources
        self._report = report
        self._options = report.options

    def split(self) -> None:
        """Finds each root's parts, and sets aside what belongs to no one resource."""
        if not self._staging.knows_parts:
            for root in chain.from_iterable(self._staging.roots(Verdict.UNCHECKED, RESOURCES_AT_A_TIME)):
                self._assign_parts(root)
        self._skip_flawed()
        for part, is_embedded, holders in self._staging.shared_parts():
            if is_embedded:
                self._refuse_shared_instance(part, holders)
            else:
                self._warn_of_shared_blank_node(part, holders)
        for part, _ in self._staging.orphans():
            if self._is_header(part):
                self._assign_parts(part)
        if self._options.migrate:
            self._drop_orphaned_instances()
        self._refuse_orphans()

    def _drop_orphaned_instances(self) -> None:
        for part, is_embedded in self._staging.orphans():
            if is_embedded:
                own = self._staging.gather(part)
                self._report.actions.append(Action(Step.DELETED, part, deleted=(*own, *self._staging.metadata(part))))
                self._staging.note_parts(part, map(subject_of, own))

    def _refuse_orphans(self) -> None:
        for part, is_embedded in self._staging.orphans():
            if is_embedded:
                message = "This embedded instance has no parent. migrate=true deletes such."
            else:
                message = "This blank node is not linked to from any resource."
            self._report.invalid(part, [Finding(part, message, self._staging.about(part)[0].predicate)])

    def _skip_flawed(self) -> None:
        """A resource is imported whole or not at all, so a bad term in one of its parts counts against it."""
        for root, flaws in self._staging.flaws().items():
            if self._staging.verdict(root) is Verdict.UNCHECKED:
                self._report.invalid(root, [Finding(subject, reason) for subject, reason in flaws])
                self._staging.skip(root)
            elif self._staging.verdict(root) is None:
                for _, reason in flaws:
                    self._report.warn_of_input(reason)

    def _assign_parts(self, root: Node) -> None:
        text = self._resources.find_parts(root)
        if self._options.transform:
            for subject in set(map(subject_of, self._resources.gather(root))):
                if isinstance(subject, NamedNode):
                    self._staging.note_alias(self._resources.new_iri(subject), subject)
        if OWL.Ontology.value in text and self._is_header(root):
            self._report.skip(root, _HEADER)
            self._staging.skip(root)

    def _is_header(self, node: Node) -> bool:
        return types_in(self._staging.about(node)) == {OWL.Ontology}

    def _warn_of_shared_blank_node(self, part: Node, holders: list[Node]) -> None:
        imported = [root for root in holders if self._staging.verdict(root) is not Verdict.SKIP]
        if len(imported) > 1:
            message = f"Each of {listed(imported)} gets its own copy of this blank node."
            self._report.warn(Finding(part, message, severity=WARNING))

    def _refuse_shared_instance(self, part: Node, holders: list[Node]) -> None:
        if self._options.migrate:
            return
        for root in holders:
            if self._staging.verdict(root) is not Verdict.SKIP:
                message = (
                    f"An embedded instance cannot have a second parent: {listed(holders)}. migrate=true copies it."
                )
                self._report.invalid(root, [Finding(part, message)])
                self._staging.skip(root)
