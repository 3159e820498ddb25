"""Makes a description from the statements that a writer sent, and holds it to the rules that need no store."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import WARNING, Finding, Invalid, Malformed
from quadkeep.model.comparison import says_the_same
from quadkeep.model.description import BySubject, Description, by_subject, reached_from, types_in
from quadkeep.model.iris import new_blank_node
from quadkeep.model.patches import ANYTHING, with_own_blank_nodes
from quadkeep.model.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import PROVENANCE, member_view
from quadkeep.rdf.terms import Node, renamed
from quadkeep.rdf.vocabulary import QK, RDF, REPO


@dataclass(frozen=True)
class Draft:
    description: Description
    is_change: bool
    warnings: Sequence[Finding]


def draft(iri: NamedNode, sent: Iterable[Triple], previous: Resource | None, site: Site) -> Draft:
    """Sets provenance aside, names the embedded instances sent as blank nodes, and refuses what is not one resource."""
    before = previous.current.description if previous else Description(iri)
    content: list[Triple] = []
    provenance: list[Triple] = []
    for each in with_own_blank_nodes(sent, before, site.iris):
        (provenance if each.predicate in PROVENANCE and each.subject == iri else content).append(each)
    nodes = by_subject(content)
    held = previous.parts if previous else frozenset()
    findings = [*_root_faults(iri, nodes, site), *_node_faults(iri, nodes, held, site), *_term_faults(nodes, held, iri)]
    if findings:
        raise Invalid(findings)
    names = _new_names(content, nodes, before, site)
    description = Description.of(iri, renamed(content, names))
    minted = [name for name in names.values() if isinstance(name, NamedNode)]
    warnings = _ignored(provenance, previous, site)
    if previous and says_the_same(before, description, minted):
        return Draft(before, False, warnings)
    return Draft(description, True, warnings)


def root_of(statements: Sequence[Triple], site: Site) -> NamedNode:
    """The one subject that a document is about."""
    nodes = by_subject(statements)
    linked = {each.object for each in statements if each.object != each.subject}
    named = [node for node in nodes if isinstance(node, NamedNode)]
    whole = [node for node in named if not site.ontology.is_embedded(types_in(nodes[node]))] or named
    roots = whole if len(whole) == 1 else [node for node in whole if node not in linked]
    if len(roots) == 1:
        return roots[0]
    if not named:
        raise Malformed("The RDF has no subject with an IRI. Write <> as the subject to have one minted.")
    listed = ", ".join(str(node) for node in (roots or whole)[:5])
    raise Malformed(f"The RDF has no single root subject: {listed}. Name it with `uri`, or send several to /import.")


def _root_faults(iri: NamedNode, nodes: BySubject, site: Site) -> Iterator[Finding]:
    types = types_in(nodes.get(iri, ()))
    if site.iris.is_reserved(iri):
        yield Finding(iri, "The repository uses this IRI itself. Choose another, or get one from /new.")
    if not types:
        yield Finding(iri, "A resource needs at least one rdf:type.", RDF.type)
    for type_ in sorted(types & site.ontology.embedded_classes, key=str):
        message = (
            f"{type_} is an embedded class, so this node needs a parent. Write it inside the resource that holds it."
        )
        yield Finding(iri, message, RDF.type, type_)


def _node_faults(iri: NamedNode, nodes: BySubject, held: frozenset[Node], site: Site) -> Iterator[Finding]:
    reached = set(reached_from(iri, nodes))
    for node, statements in nodes.items():
        if node == iri:
            continue
        if isinstance(node, NamedNode) and site.iris.is_reserved(node):
            yield Finding(node, "The repository uses this IRI itself. Choose another, or send a blank node.")
        elif site.ontology.is_embedded(types_in(statements)):
            continue  # The shapes in shapes/embedded-instances.ttl speak for these.
        elif isinstance(node, NamedNode) and node in held:
            message = (
                "An embedded instance needs an embedded class as its type. To remove it, delete all its statements."
            )
            yield Finding(node, message, RDF.type)
        elif isinstance(node, NamedNode):
            message = f"This is neither {iri} nor an instance of an embedded class. Describe it in a write of its own."
            yield Finding(node, message)
        elif node not in reached:
            yield Finding(node, f"Nothing in {iri} links to this blank node.", statements[0].predicate)


def _term_faults(nodes: BySubject, held: frozenset[Node], iri: NamedNode) -> Iterator[Finding]:
    for node, statements in nodes.items():
        for each in statements:
            predicate, value = each.predicate, each.object
            if predicate in PROVENANCE:
                yield Finding(node, f"Only {iri} has provenance and a status. Its parts share them.", predicate, value)
            elif predicate == REPO.isDeleted or predicate in QK:
                yield Finding(node, "Only the repository writes this property.", predicate, value)
            elif ANYTHING in (predicate, value):
                yield Finding(node, "repo:MatchAnything belongs in `delete`, not in `insert`.", predicate, value)
            elif isinstance(value, NamedNode) and value in held and value not in nodes:
                message = f"This embedded instance is removed, but {node} still links to it. Delete that link too."
                yield Finding(value, message, predicate)


def _new_names(content: Sequence[Triple], nodes: BySubject, before: Description, site: Site) -> dict[BlankNode, Node]:
    """A writer's own labels are never kept, since a label must be unique in the whole repository."""
    names: dict[BlankNode, Node] = {}
    for node in {term for each in content for term in (each.subject, each.object) if isinstance(term, BlankNode)}:
        if site.ontology.is_embedded(types_in(nodes.get(node, ()))):
            names[node] = site.iris.mint()
        elif node not in before.blank_nodes:
            names[node] = new_blank_node()
    return names


def _ignored(provenance: Sequence[Triple], previous: Resource | None, site: Site) -> list[Finding]:
    true = member_view(previous, site).provenance if previous and provenance else ()
    message = "The repository maintains this property, so the value sent was ignored."
    return [
        Finding(each.subject, message, each.predicate, each.object, WARNING) for each in provenance if each not in true
    ]


def parent_links(description: Description) -> Iterator[tuple[NamedNode, NamedNode]]:
    """Each named node with each embedded instance that it links to, directly or through blank nodes."""
    for holder in (description.iri, *description.instances):
        seen: set[Node] = {holder}
        queue: list[Node] = [holder]
        for node in queue:
            for each in description.nodes.get(node, ()):
                target = each.object
                if isinstance(target, NamedNode) and target in description.instances:
                    yield holder, target
                elif isinstance(target, BlankNode) and target not in seen:
                    seen.add(target)
                    queue.append(target)
