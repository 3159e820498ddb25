"""The statements that an update has come across, as its operations so far have left them.

It holds only what the caller may read, so no answer or refusal can depend on the rest. A statement is a line of
N-Triples without its dot, in which a stored blank node has the IRI that SPARQL shows for it.
"""

from collections import defaultdict
from collections.abc import Iterable

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Invalid
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.iris import INHERITED_MARK, surrogate_behind
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.model.views import View
from quadkeep.rdf.normal_forms import as_stored, normal_line, with_named_blank_nodes
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.rdf.walks import breadth_first
from quadkeep.rdf.writing import n_triples
from quadkeep.services.rules.context import ValidationContext
from quadkeep.services.writing.updates.budget import Budget
from quadkeep.storage.sparql import batches

Spellings = dict[str, frozenset[str]]
"""The spellings of each statement, by its normal form."""

_PROVENANCE = frozenset(map(str, PROVENANCE))
_TYPE, _MEMBER = str(RDF.type), str(QK.member)


def node_of(term: str) -> NamedNode:
    return NamedNode(term[1:-1])


def is_blank(term: str) -> bool:
    return term.startswith("_:")


def subject_in(line: str) -> str:
    return line[: line.index(" ")]


def is_provenance(line: str) -> bool:
    return line.split(" ", 2)[1] in _PROVENANCE


def _add(line: str, statements: Spellings) -> str:
    """Returns its normal form."""
    normal = normal_line(line)
    statements[normal] = statements[normal] | {line} if normal in statements else frozenset((line,))
    return normal


class WorkingCopy:
    def __init__(self, context: ValidationContext, budget: Budget) -> None:
        self.site = context.change.site
        self.views: dict[str, View] = {}
        """The stored resources that were loaded."""
        self.holders: dict[str, str] = {}
        """The resource of each node of those."""
        self.touched: dict[str, Spellings] = {}
        """What each subject that was deleted from or inserted into had at first."""
        self.deleted: set[str] = set()
        self.inserted: set[str] = set()
        """What a later WHERE must not see and what it must, in normal form."""
        self._context, self._budget = context, budget
        self._statements: dict[str, Spellings] = defaultdict(dict)
        self._stored_nodes: dict[str, list[str]] = {}
        self._inherited: Spellings = {}
        self._heirs: dict[str, str] = {}
        """The surrogate that shows each subject of those."""
        self._looked_up: set[str] = set()
        self._embedded_classes = frozenset(map(str, self.site.ontology.embedded_classes))
        self._concerned: set[str] = set()

    def load(self, terms: Iterable[str]) -> None:
        """Loads the resources that are these nodes, or have them as parts."""
        change, access = self._context.change, self._context.access
        for batch in batches(term for term in terms if self._is_unknown(term)):
            self._budget.check_time()
            nodes = list(map(node_of, batch))
            holders = {*change.stored_holders(nodes), *filter(None, map(surrogate_behind, nodes))}
            change.prefetch(holders)
            for iri in holders:
                if str(iri) not in self.views and (view := access.view(change.load(iri))):
                    self._take_in(str(iri), view)

    def load_to_change(self, subjects: Iterable[str]) -> None:
        """Like `load`, but it refuses as soon as too many resources are concerned."""
        for batch in batches(dict.fromkeys(subjects)):
            self.load(batch)
            self._concerned.update(self.holders[subject] for subject in batch if subject in self.holders)
            self._budget.check_resources(len(self._concerned))

    def require_blank_nodes_held(self, subjects: Iterable[str]) -> None:
        """For loaded subjects that WHERE has found. The name of an inherited blank node does not tell its surrogate."""
        iris = self.site.iris
        for subject in dict.fromkeys(subjects):
            if not subject.startswith(f"<{iris.blank_nodes}") or subject in self.holders:
                continue
            if not self.site.ontology.statements.about(iris.node_named(node_of(subject))):
                message = (
                    "No resource holds this blank node. If a surrogate inherits it, change it in the origin: "
                    "in WHERE, reach it from a resource ?r, and add FILTER NOT EXISTS { ?r qk:origin [] }."
                )
                raise Invalid([Finding(node_of(subject), message)])

    def about(self, subject: str) -> Spellings:
        return self._statements.get(subject, {})

    def spellings_of(self, subject: str, normal: str) -> frozenset[str]:
        """Of a statement that a resource has or inherits."""
        return self.about(subject).get(normal) or self._inherited.get(normal, frozenset())

    def objects_of(self, subject: str) -> list[str]:
        """The nodes that it links to."""
        return [line.rpartition(" ")[2] for line in self.about(subject) if '"' not in line]

    def types_of(self, subject: str) -> list[str]:
        start = f"{subject} {_TYPE} "
        return [line.removeprefix(start) for line in self.about(subject) if line.startswith(start)]

    def is_new_part(self, node: str) -> bool:
        """Whether it is new, and belongs to whatever links to it."""
        return node not in self.holders and (is_blank(node) or self.is_embedded(node))

    def is_embedded(self, node: str) -> bool:
        return not self._embedded_classes.isdisjoint(self.types_of(node))

    def nodes_of(self, resource: str) -> list[str]:
        """The resource, its stored parts, and the new parts that those lead to."""
        starts = self._stored_nodes.get(resource, [resource])
        return list(breadth_first(starts, lambda node: filter(self.is_new_part, self.objects_of(node))))

    def graph_of(self, name: str) -> list[str]:
        """The nodes of the graph that has this name. A part has no graph."""
        is_part = self.holders.get(name, name) != name or self.is_new_part(name)
        return [] if is_part else self.nodes_of(name)

    def delete(self, subject: str, line: str) -> None:
        """Deletes each spelling of the statement."""
        normal = normal_line(line)
        if normal in self.about(subject):
            del self._to_change(subject)[normal]
        else:
            self._refuse_if_held_elsewhere(subject, normal)
        self.deleted.add(normal)
        self.inserted.discard(normal)

    def insert(self, subject: str, line: str) -> None:
        if subject in self._heirs and subject not in self.holders:
            raise Invalid([Finding(node_of(subject), self._only_in_origin(subject))])
        normal = _add(line, self._to_change(subject))
        self.inserted.add(normal)
        self.deleted.discard(normal)

    def _to_change(self, subject: str) -> Spellings:
        if subject not in self.touched:
            self.touched[subject] = dict(self._statements[subject])
        return self._statements[subject]

    def _is_unknown(self, term: str) -> bool:
        if not term.startswith("<") or term in self._looked_up or term in self.holders:
            return False
        self._looked_up.add(term)
        return True

    def _take_in(self, resource: str, view: View) -> None:
        namespace = self.site.iris.blank_nodes
        own = with_named_blank_nodes(view.own.text, namespace)
        for line in own:
            _add(line, self._statements[subject_in(line)])
        nodes = [resource, *map(subject_in, own)]
        nodes += (str(self.site.iris.name_of(node)) for node in view.own.blank_nodes)
        self.views[resource], self._stored_nodes[resource] = view, list(dict.fromkeys(nodes))
        self.holders |= dict.fromkeys(nodes, resource)
        if view.description is not view.own:
            for line in set(with_named_blank_nodes(view.description.text, namespace)).difference(own):
                _add(line, self._inherited)
                self._heirs[subject_in(line)] = resource

    def _refuse_if_held_elsewhere(self, subject: str, line: str) -> None:
        """A query shows some statements that no resource holds. To pass over them would not be SPARQL's result."""
        _, predicate, _ = line.split(" ", 2)
        if is_blank(subject) or line in self.deleted:
            return
        node = node_of(subject)
        if line in self._inherited:
            message = self._only_in_origin(subject)
        elif predicate == _MEMBER and subject in self.views and self._is_container(node):
            message = "Members are removed with DELETE /members."
        elif self._is_in_ontology(node, line):
            message = (
                f"An ontology says this of {subject}, and an update changes only resources. To leave the ontologies "
                "out of WHERE, add FILTER NOT EXISTS { GRAPH qk:NG_Ontology { ?s ?any [] } }."
            )
        else:
            return
        raise Invalid([Finding(node, message, node_of(predicate))])

    def _only_in_origin(self, subject: str) -> str:
        surrogate = self._heirs[subject]
        if subject == surrogate:
            return (
                f"{surrogate} inherits this statement, so it can be deleted only from the origin. "
                "To leave surrogates out of WHERE, add FILTER NOT EXISTS { ?s qk:origin [] }."
            )
        return (
            f"{surrogate} inherits this part, so it can be changed only in the origin. "
            f'To leave such parts out of WHERE, add FILTER (!CONTAINS(STR(?s), "{INHERITED_MARK}")).'
        )

    def _is_container(self, iri: NamedNode) -> bool:
        resource = self._context.change.load(iri)
        return resource is not None and resource.kind is Kind.CONTAINER

    def _is_in_ontology(self, subject: NamedNode, line: str) -> bool:
        iris = self.site.iris
        statements = self.site.ontology.statements.about(iris.node_named(subject))
        return bool(statements) and line in as_stored(n_triples(statements), iris.blank_nodes)
