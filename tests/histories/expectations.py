"""What each reader should get, as sets of facts. A fact is a subject, a property's short name and a value."""

import re

from harness import term
from histories.model import LINKS, PUBLIC, Instance, Kind, Role, User, Workspace

NAMING = ("ex:alias", "dcterms:title")
"""The best first."""
WORDS = (*NAMING, "ex:moody", "ex:shelf")
CONTENT = (*WORDS, *LINKS, "ex:holds", "ex:kit", "qk:member", "qk:origin", "qk:pid", "qk:visibility", "rdf:subject")
STANDING = ("qk:version", "qk:workspace", "repo:hasWorkflowState")
STATUSES = {"pending": "Draft", "submitted": "Curation", "released": "Published", "withdrawn": "Withdrawn"}

_SHORT_NAMES = {term(name): name for name in (*CONTENT, *STANDING)}


def fact(subject, predicate, value):
    """The names of a surrogate's inherited parts end in a digest, which is the product's to choose."""
    subject, value = (re.sub(r"#inherited-\w+$", "#inherited", text) for text in (subject, value))
    return subject, _SHORT_NAMES[predicate], value


def facts_in(statements):
    return {
        fact(statement.subject.value, statement.predicate.value, statement.object.value)
        for statement in statements
        if statement.predicate.value in _SHORT_NAMES
    }


def only(names, facts):
    return {(subject, name, value) for subject, name, value in facts if name in names}


def words_in(facts):
    return {value for _, _, value in only(WORDS, facts)}


def values_at(view, iri, *names):
    """What a view has of the resource itself, property by property. Nothing if the resource is not in it."""
    return [value for name in names for subject, _, value in only([name], view.get(iri, ())) if subject == iri]


def name_in(view, iri):
    return next(iter(values_at(view, iri, *NAMING)), None)


def view(world, reader):
    """The facts of each resource that the reader reads."""
    return {thing.iri: resource(world, reader, thing) for thing in world.live() if world.state_for(reader, thing)}


def resource(world, reader, thing):
    state = world.state_for(reader, thing)
    status = thing.status if reader.role_on(thing) else "released"
    facts = version(world, reader, thing, thing.as_of_now(state))
    facts.add((thing.iri, "qk:version", str(state.number)))
    facts.add((thing.iri, "repo:hasWorkflowState", term(f"repo:WFS_{STATUSES[status]}")))
    if thing.workspace:
        facts.add((thing.iri, "qk:workspace", thing.workspace.iri))
    return facts


def version(world, reader, thing, memento, origin_reader=None):
    state, pid, inherited = memento.state, memento.pid, memento.inherited
    facts = _record(thing.iri, state, () if reader.role_on(thing) else world.hidden)
    origin_reader = origin_reader or reader
    if thing.origin and state.title is None and world.state_for(origin_reader, thing.origin):
        withheld = set() if origin_reader.role_on(thing.origin) else set(world.hidden)
        if memento.origin_owns_shelf:
            withheld.add("ex:shelf")
        facts |= _record(thing.iri, inherited, withheld, part_iri=f"{thing.iri}#inherited")
    visibility = state.visibility.iri if isinstance(state.visibility, Workspace) else state.visibility
    settings = {
        "qk:pid": pid,
        "qk:origin": thing.origin and thing.origin.iri,
        "qk:visibility": visibility,
        "rdf:subject": thing.ends and thing.ends[0].iri,
    }
    facts |= {(thing.iri, name, value) for name, value in settings.items() if value}
    return facts | {(thing.iri, "qk:member", member.iri) for member in members(world, reader, state)}


def _record(iri, state, withheld, part_iri=None):
    facts = {(iri, "dcterms:title", state.title), (iri, "ex:moody", state.moody), (iri, "ex:shelf", state.shelf)}
    facts |= {(iri, "ex:alias", state.alias), *((iri, link, target) for link, target in state.links.items())}
    for link, target in (("ex:holds", state.part), ("ex:kit", state.kit)):
        if isinstance(target, Instance) and link not in withheld:
            node = part_iri or target.iri
            facts |= {(iri, link, node), (node, "dcterms:title", target.title), (node, "ex:moody", target.moody)}
        elif target:
            facts.add((iri, link, target.iri))
    return {(subject, name, value) for subject, name, value in facts if value and name not in withheld}


def members(world, reader, state):
    return [member for member in state.members if member.thing is None or world.state_for(reader, member.thing)]


def is_origin_withheld(world, reader, thing):
    return thing.origin is not None and not world.state_for(reader, thing.origin)


def refusals(world, reader, iri):
    """The statuses that GET may give for an IRI at which the reader reads nothing."""
    bearers = [thing for thing in world.things if thing.iri == iri]
    if not bearers[-1].is_gone and world.knows(reader, bearers[-1]):
        return {410}
    allowed = {404}
    for thing in bearers:
        if thing.is_gone and thing.kind is Kind.RELATION:
            if reader in thing.known_to or thing.was_shared:
                allowed.add(410)
        elif thing.is_gone and reader.role_on(thing) and not thing.workspace.is_gone:
            return {410}
        elif thing.is_gone and (thing.was_public or reader in thing.known_to):
            allowed.add(410)
    return allowed


def in_sparql(world, reader, current=False):
    """Members get the release beside a pending version. What is inherited is there only as far as it is public."""
    facts = set()
    for thing in world.live():
        if thing.kind is Kind.RELATION:
            facts |= _relation_in_sparql(world, reader, thing)
        elif shown := world.state_for(reader, thing):
            has_both = reader.role_on(thing) and thing.status != "withdrawn" and not current
            for state in thing.states if has_both else [shown]:
                facts |= version(world, reader, thing, thing.as_of_now(state), origin_reader=PUBLIC)
    return facts - set(_memberships_that_no_graph_holds(world))


def _relation_in_sparql(world, reader, relation):
    """It is there if the public sees it, or all members of one of the reader's workspaces do."""
    own_workspaces = [workspace for workspace in world.workspaces if reader.role_in(workspace)]
    for anyone in [PUBLIC, *(User("a member", {workspace: Role.READER}) for workspace in own_workspaces)]:
        if state := world.state_for(anyone, relation):
            return version(world, anyone, relation, relation.as_of_now(state))
    return set()


def _memberships_that_no_graph_holds(world):
    """Those whose container and member are both unpublished, and in different workspaces."""
    for container in world.live(Kind.CONTAINER):
        left_out, held = set(), set()
        for state in [container.current] if container.status == "withdrawn" else container.states:
            is_published = container.is_open and state is container.release
            for member in state.members:
                is_apart = member.thing and not member.thing.is_open and member.thing.workspace != container.workspace
                (left_out if is_apart and not is_published else held).add((container.iri, "qk:member", member.iri))
        yield from left_out - held


def memberships_across_workspaces(world):
    """Those of an unpublished member in another workspace's container with a pending edit. They follow its release."""
    return {
        (container.iri, "qk:member", member.iri)
        for container in world.live(Kind.CONTAINER)
        if len(container.states) > 1
        for state in container.states
        for member in state.members
        if member.thing and not member.thing.is_open and member.thing.workspace != container.workspace
    }


def in_sitemap(world):
    """What has a page for the public, less relations and content models."""
    things = world.live(Kind.ITEM, Kind.KIT, Kind.CONTAINER, Kind.SURROGATE)
    return {thing.iri for thing in things if thing.is_open and not is_origin_withheld(world, PUBLIC, thing)}


def awaiting_migration(world):
    """The kits that a migration has skipped, and what links to them."""
    kits = world.live(Kind.KIT) if world.kits_are_embedded else []
    return {thing.iri for thing in world.live() if thing in kits or thing.current.kit in kits}


def dublin_core(published, thing):
    """The elements of its public record that the histories can change. `published` is the public's view."""
    source = thing.origin if thing.origin and thing.release.title is None else thing
    elements = {("identifier", identifier) for identifier in (thing.iri, thing.pid) if identifier}
    if mapped_to := source.model and source.model.release.dc_element:
        return elements | {(mapped_to, title) for title in values_at(published, thing.iri, "dcterms:title")}
    elements |= {("title", name) for name in values_at(published, thing.iri, *NAMING)}
    creators = values_at(published, thing.iri, "dcterms:creator")
    return elements | {("creator", name_in(published, creator) or creator) for creator in creators}
