"""Makes a description from the statements that a writer sent, and holds it to the rules that need no store."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain
from operator import attrgetter
from typing import cast

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import WARNING, Finding, Invalid, Malformed
from quadkeep.model.editing.comparison import says_the_same
from quadkeep.model.editing.patches import ANYTHING, with_own_blank_nodes
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import BySubject, Description, reached_from, types_in
from quadkeep.model.resources.iris import INHERITED_MARK, new_blank_node, surrogate_behind
from quadkeep.model.resources.parts import PROVENANCE, Parts
from quadkeep.model.resources.resource import Resource
from quadkeep.model.resources.surrogates import without_inherited
from quadkeep.model.site import Site
from quadkeep.model.views import whole_view
from quadkeep.rdf.terms import Node, Term, renamed
from quadkeep.rdf.vocabulary import QK, RDF, REPO
from quadkeep.rdf.walks import breadth_first

_WRITABLE_NAMES = """
    contentModel record name profile component stream category visibility mediaType charset sha256
    primaryType versioned defaultProfile contentStreams componentRule minCount maxCount memberModel parentUnique ordered
    submitRule releaseRule withdrawRule dcMapping contentsOf entry pointsTo position steps
    origin originVersion subjectVersion subjectFromVersion subjectToVersion
    objectVersion objectFromVersion objectToVersion
"""
MIGRATE = "It dates from before that class became embedded. An administrator mends such data with `quadkeep migrate`."
_MAINTAINED = PROVENANCE | {QK.member}
_TELL_KIND = frozenset({RDF.type, QK.origin})
_MARKS_OF_OWN_TERMS = (str(QK), str(REPO), INHERITED_MARK)
"""Without any of these, a new resource has no term that `_term_faults` would refuse."""
WRITABLE = frozenset(QK[name] for name in _WRITABLE_NAMES.split())


@dataclass(frozen=True)
class Draft:
    """What a writer sent, as the description that would be stored."""

    description: Description
    is_change: bool
    warnings: Sequence[Finding]
    members: Sequence[Term]
    """Those that the writer listed. They are stored apart from the description."""
    sent: str
    """The description's text before its blank nodes got their names."""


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
    for statement in with_own_blank_nodes(sent, before, site.iris):
        if statement.predicate in _MAINTAINED and statement.subject == iri:
            maintained.append(statement)
        else:
            content.append(statement)
    held = previous.parts - extracted if previous else frozenset()
    description = Description.of(iri, content)
    nodes, as_sent = description.nodes, description.text
    findings = [*_root_faults(description, before, site), *_node_faults(description, held, site)]
    if held or any(mark in description.text for mark in _MARKS_OF_OWN_TERMS):
        findings += _term_faults(nodes, held, iri)
    if findings:
        raise Invalid(findings)
    if names := _new_names(content, nodes, before, site) if description.blank_nodes else {}:
        description = Description.of(iri, renamed(content, names))
    minted = [name for name in names.values() if isinstance(name, NamedNode)]
    warnings = _warnings_on_provenance(
        [statement for statement in maintained if statement.predicate != QK.member], previous, site
    )
    members = [statement.object for statement in maintained if statement.predicate == QK.member]
    if previous and says_the_same(before, description, minted):
        return Draft(before, is_change=False, warnings=warnings, members=members, sent=as_sent)
    return Draft(description, is_change=True, warnings=warnings, members=members, sent=as_sent)


def own_statements(
    iri: NamedNode, sent: Sequence[Triple], previous: Resource | None, site: Site
) -> tuple[Sequence[Triple], list[Triple]]:
    """What was sent for a surrogate, less the parts that are marked as inherited; and those parts."""
    if not (previous and previous.origin) and QK.origin not in map(attrgetter("predicate"), sent):
        return sent, []
    description = Description.of(iri, sent)
    model = site.schema.model_of(description)
    if model is None and previous:
        model = site.schema.model_of(previous.current.description)
    return without_inherited(Parts(description, model))


def declared_kind(iri: NamedNode, statements: Iterable[Triple], site: Site) -> Kind:
    """What its own statements make of a resource. Its content model can still make an item a container."""
    telling = [statement for statement in statements if statement.predicate in _TELL_KIND and statement.subject == iri]
    return _kind(types_in(telling), any(statement.predicate == QK.origin for statement in telling), site)


def kind_described(description: Description, site: Site) -> Kind:
    """Like `declared_kind`."""
    return _kind(description.types(description.iri), bool(description.values(description.iri, QK.origin)), site)


def _kind(types: Iterable[NamedNode], has_origin: bool, site: Site) -> Kind:
    classes = site.ontology.with_superclasses(types)
    if QK.ContentModel in classes:
        return Kind.MODEL
    if QK.Relation in classes:
        return Kind.RELATION
    return Kind.SURROGATE if has_origin else Kind.ITEM


def root_of(statements: Sequence[Triple], site: Site) -> NamedNode:
    """The one subject that a document is about."""
    named = [node for node in dict.fromkeys(map(attrgetter("subject"), statements)) if isinstance(node, NamedNode)]
    type_, classes = RDF.type, site.ontology.embedded_classes
    embedded = {each.subject for each in statements if each.predicate == type_ and each.object in classes}
    candidates = [node for node in named if node not in embedded] or named
    if len(candidates) == 1:
        return candidates[0]
    linked = {statement.object for statement in statements if statement.object != statement.subject}
    roots = [node for node in candidates if node not in linked]
    if len(roots) == 1:
        return roots[0]
    if not named:
        raise Malformed(
            "The RDF has no subject with an IRI. Write <> as the subject to have one minted. "
            "In JSON-LD, leave out the top node's @id, and let nothing link to it, not by @reverse either."
        )
    listed = ", ".join(str(node) for node in (roots or candidates)[:5])
    raise Malformed(f"The RDF has no single root subject: {listed}. Name it with `uri`, or send several to /import.")


def _root_faults(description: Description, before: Description, site: Site) -> Iterator[Finding]:
    iri = description.iri
    types = description.types(iri)
    if site.iris.is_reserved(iri):
        yield Finding(iri, "The repository uses this IRI itself. Choose another, or get one from /new.")
    if not types:
        yield Finding(iri, "A resource needs at least one rdf:type.", RDF.type)
    for type_ in sorted(types & site.ontology.embedded_classes, key=str):
        advice = MIGRATE if type_ in before.values(iri, RDF.type) else "Write it inside the resource that holds it."
        yield Finding(iri, f"{type_} is an embedded class, so this node needs a parent. {advice}", RDF.type, type_)


def _node_faults(description: Description, held: frozenset[Node], site: Site) -> Iterator[Finding]:
    iri, nodes = description.iri, description.nodes
    reached = set(reached_from(iri, nodes)) if description.blank_nodes else set()
    for node, statements in nodes.items():
        if node == iri:
            continue
        if isinstance(node, NamedNode) and site.iris.is_reserved(node):
            yield Finding(node, "The repository uses this IRI itself. Choose another, or send a blank node.")
        elif site.ontology.is_embedded(description.types(node)):
            continue  # The shapes in shapes/embedded-instances.ttl speak for these.
        elif isinstance(node, NamedNode) and node in held:
            message = (
                "An embedded instance needs an embedded class as its type. To remove it, delete all its statements. "
                "If its class is embedded no longer, an administrator makes it a resource with `quadkeep migrate`."
            )
            yield Finding(node, message, RDF.type)
        elif isinstance(node, NamedNode):
            message = (
                f"This is neither {iri} nor an instance of an embedded class. "
                "Describe it in a write of its own, or import the document."
            )
            yield Finding(node, message)
        elif node not in reached:
            message = f"Nothing in {iri} links to this blank node. Link to it, or remove its statements too."
            yield Finding(node, message, statements[0].predicate)


def _term_faults(nodes: BySubject, held: frozenset[Node], iri: NamedNode) -> Iterator[Finding]:
    for node, statements in nodes.items():
        for statement in statements:
            predicate, value = statement.predicate, statement.object
            if predicate in PROVENANCE:
                yield Finding(node, f"Only {iri} has provenance and a status. Its parts share them.", predicate, value)
            elif predicate == REPO.isDeleted or (predicate in QK and predicate not in WRITABLE):
                name = predicate.value.removeprefix(str(QK))
                closest = get_close_matches(name, _WRITABLE_NAMES.split(), n=1, cutoff=0.8)
                guess = f" Did you mean qk:{closest[0]}?" if closest else ""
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
    """An IRI for each blank node of an embedded class, and a new label for each other that is new.

    A writer's own labels are never kept, since a label must be unique in the whole repository.
    """
    names: dict[BlankNode, Node] = {}
    terms = [*nodes, *(statement.object for statement in content)]
    blank_nodes = {term for term in terms if isinstance(term, BlankNode)}
    for node in blank_nodes:
        if site.ontology.is_embedded(types_in(nodes.get(node, ()))):
            names[node] = site.iris.mint()
        elif node not in before.blank_nodes:
            names[node] = new_blank_node()
    return names


def _warnings_on_provenance(provenance: Sequence[Triple], previous: Resource | None, site: Site) -> list[Finding]:
    actual = whole_view(previous, site).provenance if previous and provenance else ()
    message = "The repository maintains this property, so the value sent was ignored."
    return [
        Finding(statement.subject, message, statement.predicate, statement.object, WARNING)
        for statement in provenance
        if statement not in actual
    ]


def parent_links(description: Description) -> Iterator[tuple[NamedNode, NamedNode]]:
    """Each named node with each embedded instance that it links to, directly or through blank nodes."""

    def objects(node: Term) -> Iterator[Term]:
        return chain.from_iterable(description.index.get(node, {}).values())

    def blank_objects(node: Term) -> Iterator[Term]:
        return filter(description.blank_nodes.__contains__, objects(node))

    instances = description.instances
    for holder in (description.iri, *instances):
        starts: list[Term] = [holder]
        for node in breadth_first(starts, blank_objects) if description.blank_nodes else starts:
            yield from ((holder, cast(NamedNode, value)) for value in filter(instances.__contains__, objects(node)))
