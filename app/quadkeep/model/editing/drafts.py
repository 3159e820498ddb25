"""Makes a description from the statements that a writer sent, and holds it to the rules that need no store."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from difflib import get_close_matches

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import WARNING, Finding, Invalid, Malformed
from quadkeep.model.editing.comparison import says_the_same
from quadkeep.model.editing.patches import ANYTHING, with_own_blank_nodes
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import BySubject, Description, by_subject, reached_from, types_in
from quadkeep.model.resources.iris import new_blank_node, surrogate_behind
from quadkeep.model.resources.parts import PROVENANCE, Parts
from quadkeep.model.resources.resource import Resource
from quadkeep.model.resources.surrogates import without_inherited
from quadkeep.model.site import Site
from quadkeep.model.views import whole_view
from quadkeep.rdf.terms import Node, Term, renamed
from quadkeep.rdf.vocabulary import QK, RDF, REPO

_WRITABLE_NAMES = """
    contentModel record name profile component stream category visibility mediaType charset sha256
    primaryType versioned defaultProfile contentStreams componentRule minCount maxCount memberModel parentUnique ordered
    submitRule releaseRule withdrawRule dcMapping contentsOf entry pointsTo position steps
    origin originVersion subjectVersion subjectFromVersion subjectToVersion
    objectVersion objectFromVersion objectToVersion
"""
MIGRATE = "It dates from before that class became embedded. An administrator mends such data with `quadkeep migrate`."
_MAINTAINED = PROVENANCE | {QK.member}
WRITABLE = frozenset(QK[name] for name in _WRITABLE_NAMES.split())


@dataclass(frozen=True)
class Draft:
    description: Description
    is_change: bool
    warnings: Sequence[Finding]
    members: Sequence[Term]
    """Those that the writer listed. They are stored apart from the description."""


def draft(
    iri: NamedNode,
    sent: Iterable[Triple],
    previous: Resource | None,
    site: Site,
    extracted: Set[NamedNode] = frozenset(),
) -> Draft:
    """Sets aside what the repository maintains, names blank instances, and refuses what is not one resource.

    `extracted` are former instances that become resources in the same commit, so that links to them may stay.
    """
    before = previous.current.description if previous else Description(iri)
    content: list[Triple] = []
    maintained: list[Triple] = []
    for each in with_own_blank_nodes(sent, before, site.iris):
        is_maintained = each.predicate in _MAINTAINED and each.subject == iri
        (maintained if is_maintained else content).append(each)
    nodes = by_subject(content)
    held = previous.parts - extracted if previous else frozenset()
    findings = [
        *_root_faults(iri, nodes, before, site),
        *_node_faults(iri, nodes, held, site),
        *_term_faults(nodes, held, iri),
    ]
    if findings:
        raise Invalid(findings)
    names = _new_names(content, nodes, before, site)
    description = Description.of(iri, renamed(content, names))
    minted = [name for name in names.values() if isinstance(name, NamedNode)]
    warnings = _ignored([each for each in maintained if each.predicate != QK.member], previous, site)
    members = [each.object for each in maintained if each.predicate == QK.member]
    if previous and says_the_same(before, description, minted):
        return Draft(before, False, warnings, members)
    return Draft(description, True, warnings, members)


def own_statements(
    iri: NamedNode, sent: Sequence[Triple], previous: Resource | None, site: Site
) -> tuple[Sequence[Triple], list[Triple]]:
    """What was sent for a surrogate, less the parts that are marked as inherited; and those parts."""
    if not (previous and previous.origin) and not any(each.predicate == QK.origin for each in sent):
        return sent, []
    description = Description.of(iri, sent)
    model = site.schema.model_of(description) or site.schema.model_of(
        previous.current.description if previous else description
    )
    return without_inherited(Parts(description, model))


def declared_kind(iri: NamedNode, statements: Iterable[Triple], site: Site) -> Kind:
    """What its own statements make of a resource. Its content model can still make an item a container."""
    own = [each for each in statements if each.subject == iri]
    classes = site.ontology.with_superclasses(types_in(own))
    if QK.ContentModel in classes:
        return Kind.MODEL
    if QK.Relation in classes:
        return Kind.RELATION
    return Kind.SURROGATE if any(each.predicate == QK.origin for each in own) else Kind.ITEM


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


def _root_faults(iri: NamedNode, nodes: BySubject, before: Description, site: Site) -> Iterator[Finding]:
    types = types_in(nodes.get(iri, ()))
    if site.iris.is_reserved(iri):
        yield Finding(iri, "The repository uses this IRI itself. Choose another, or get one from /new.")
    if not types:
        yield Finding(iri, "A resource needs at least one rdf:type.", RDF.type)
    for type_ in sorted(types & site.ontology.embedded_classes, key=str):
        advice = MIGRATE if type_ in before.values(iri, RDF.type) else "Write it inside the resource that holds it."
        yield Finding(iri, f"{type_} is an embedded class, so this node needs a parent. {advice}", RDF.type, type_)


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
                "An embedded instance needs an embedded class as its type. To remove it, delete all its statements. "
                "If its class is embedded no longer, an administrator makes it a resource with `quadkeep migrate`."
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
            elif predicate == REPO.isDeleted or (predicate in QK and predicate not in WRITABLE):
                name = predicate.value.removeprefix(str(QK))
                guess = "".join(
                    f" Did you mean qk:{close}?" for close in get_close_matches(name, _WRITABLE_NAMES.split(), 1, 0.8)
                )
                yield Finding(node, f"Only the repository writes this property, if it exists.{guess}", predicate, value)
            elif surrogate := surrogate_behind(value):
                yield Finding(
                    value, f"This is an inherited part of {surrogate}, and cannot have a second parent.", predicate
                )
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
    true = whole_view(previous, site).provenance if previous and provenance else ()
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
