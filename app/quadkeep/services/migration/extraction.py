"""Makes resources of the instances whose class is embedded no longer."""

from collections.abc import Iterator, Set

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Invalid
from quadkeep.model.resources.description import Description, reachable, types_in
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.transfer.mending import Action, Step
from quadkeep.model.views import public_part, whole_view
from quadkeep.rdf.terms import renamed
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.migration.report import MigrationReport
from quadkeep.services.migration.rewriting import promote, rewrite
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.sparql import batches


def extract_instances(writer: Writer, report: MigrationReport) -> None:
    for parent in sorted(_parents(writer), key=lambda parent: parent.iri.value):
        mend, step = (_unname, Step.UNNAMED) if parent.is_relation else (_extract, Step.EXTRACTED)
        former = _former_instances(parent, writer.change.site)
        ended = _deletions_with(former, writer) if parent.is_relation else []
        try:
            with writer.change.savepoint():
                mend(writer, parent, former)
        except Invalid as refusal:
            report.skipped[parent.iri] = str(refusal)
        else:
            report.actions += [Action(step, iri, parent.iri) for iri in sorted(former, key=str)]
            report.actions += ended


def _deletions_with(instances: Set[NamedNode], writer: Writer) -> list[Action]:
    """Nothing can end at a blank node, so the relations at these instances go, and those at such relations."""
    change = writer.change

    def relations_at(end: NamedNode) -> list[NamedNode]:
        return [relation.iri for relation in change.relations_at(end)]

    reached = breadth_first(sorted(instances, key=str), relations_at)
    relations = filter(None, (change.load(iri) for iri in reached if iri not in instances))
    return [
        Action(Step.DELETED, relation.iri, deleted=tuple(whole_view(relation, change.site).statements))
        for relation in relations
    ]


def _parents(writer: Writer) -> Iterator[Resource]:
    """Nothing records which classes were embedded before, so each holder of instances is looked at."""
    records = writer.change.records
    for batch in batches(records.with_instances()):
        yield from (held for held in records.load_all(batch).values() if _former_instances(held, writer.change.site))


def _former_instances(parent: Resource, site: Site) -> set[NamedNode]:
    former = set()
    for description in parent.live_descriptions:
        for instance in description.instances:
            if not site.ontology.is_embedded(types_in(description.nodes[instance])):
                former.add(instance)
    return former


def _extract(writer: Writer, parent: Resource, former: Set[NamedNode]) -> None:
    """An instance is released only as far as the parent's release showed it to those outside the workspace."""
    current = parent.current.description
    release = parent.release.description if parent.release else Description(parent.iri)
    shown = frozenset() if parent.withdrawal else public_part(release, writer.change.site).instances
    roots = {parent.iri, *former}
    for iri in sorted(former, key=str):
        statements = _statements_of(iri, current, roots) or _statements_of(iri, release, roots)
        released = _statements_of(iri, release, roots) if iri in shown else None
        promote(writer, iri, parent.workspace, statements, released)
    rewrite(
        writer, parent, _statements_of(parent.iri, current, roots), _statements_of(parent.iri, release, roots), former
    )


def _unname(writer: Writer, relation: Resource, former: Set[NamedNode]) -> None:
    statements = list(renamed(relation.current.description.statements, {iri: new_blank_node() for iri in former}))
    rewrite(writer, relation, statements, statements)


def _statements_of(root: NamedNode, description: Description, roots: Set[NamedNode]) -> list[Triple]:
    """Those of one root, and of the parts that it reaches without passing another."""
    return reachable(
        root, {node: statements for node, statements in description.nodes.items() if node == root or node not in roots}
    )
