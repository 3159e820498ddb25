"""Steps around the class ex:Kit, which the ontology moves into the embedded group and out again."""

from dataclasses import replace

from harness import ok, values
from histories.model import ADMINISTRATOR, PUBLIC, Instance, Kind, PartOf, State, Thing
from histories.steps.resources import add_and_maybe_publish, new_item, new_part, new_words, rewrite


def create_kit(history):
    """A resource of its own or an instance, as the ontology has it, and most often an item that has it."""
    if history.world.kits_are_embedded:
        kit = new_part(history, history.mint())
    else:
        kit = Thing(history.mint(), Kind.KIT, history.pick_workspace(), State(**new_words(history)))
        add_and_maybe_publish(history, kit)
    if isinstance(kit, Instance) or history.chance(0.7):
        add_and_maybe_publish(history, new_item(history, kit=kit))


def link_to_kit(history):
    world = history.world
    changeable = [thing for thing in world.live(Kind.ITEM, Kind.CONTAINER) if world.may_change(ADMINISTRATOR, thing)]
    parent = history.pick(changeable)
    kit = history.pick(kit for kit in world.live(Kind.KIT) if kit is not parent.current.kit)
    rewrite(history, ADMINISTRATOR, parent, not world.kits_are_embedded, kit=kit)
    if history.chance(0.5):
        history.publish(parent)


def migrate(history):
    """Changes the ontology, which must warn if stored data no longer fits, and mends that data."""
    world = history.world
    world.kits_are_embedded = not world.kits_are_embedded
    needs_mending = world.live(Kind.KIT) if world.kits_are_embedded else _parents(world, _is_instance)
    warnings = history.site.put_ontology(world)["warnings"]
    report = ok(history.admin.post("/admin/migrate")).json()
    if world.kits_are_embedded:
        _embed(history, {entry["uri"] for entry in report["skipped"]})
    else:
        assert not report["skipped"], f"The migration skips {report['skipped']}"
        _extract(history)
    assert warnings or not needs_mending, "The change of the ontology does not warn that data needs migrating."
    again = ok(history.admin.post("/admin/migrate")).json()
    assert not again["actions"], f"A second migration still does {again['actions']}"


def _is_instance(kit):
    return isinstance(kit, Instance)


def _parents(world, is_wanted):
    return [thing for thing in world.live() if any(is_wanted(state.kit) for state in thing.states)]


def _embed(history, skipped):
    world = history.world
    for kit in world.live(Kind.KIT):
        if _would_reach_new_readers(world, kit):
            assert kit.iri in skipped, f"The migration moves {kit.iri} to readers whom nobody chose."
        elif not _is_needed_as_a_resource(world, kit):
            assert kit.iri not in skipped, f"The migration skips {kit.iri} for no reason."
    moving = [kit for kit in world.live(Kind.KIT) if kit.iri not in skipped]
    for parent in _parents(world, lambda kit: kit in moving):
        current, release = parent.current, parent.release
        if current.kit in moving:
            may_move = _may_move(world, current.kit, parent)
            current = replace(current, kit=_instance_from(current.kit.current) if may_move else None)
        if release and release.kit in moving:
            is_released = release.kit.release and release.kit.status != "withdrawn"
            may_move = is_released and _may_move(world, release.kit, parent)
            release = replace(release, kit=_instance_from(release.kit.release) if may_move else None)
        _note_migrated(history, parent, current, release)
    for kit in moving:
        kit.delete()
        for holder in _parents(world, lambda linked, iri=kit.iri: _is_instance(linked) and linked.iri == iri):
            _move_ends(world, kit, PartOf(holder, kit.iri))


def _move_ends(world, old, new):
    for relation in world.live(Kind.RELATION):
        relation.ends = tuple(new if end == old else end for end in relation.ends)


def _may_move(world, kit, parent):
    is_wholly_public = kit.status == "released" and world.state_for(PUBLIC, kit) and "ex:moody" not in world.hidden
    return is_wholly_public or parent.workspace is kit.workspace


def _would_reach_new_readers(world, kit):
    """A withdrawn parent, which nobody can edit, loses its link instead."""
    parents = _parents(world, lambda linked: linked is kit)
    return any(parent.status != "withdrawn" and not _may_move(world, kit, parent) for parent in parents)


def _is_needed_as_a_resource(world, kit):
    states = [state for thing in world.live() for state in (*thing.states, *(old.state for old in thing.mementos))]
    is_member = any(member.thing is kit for state in states for member in state.members)
    relations = [relation for relation in world.live(Kind.RELATION) if kit in relation.ends]
    has_versions_named = any(relation.fixed and relation.ends[0] is kit for relation in relations)
    parents = _parents(world, lambda linked: linked is kit)
    has_a_new_home = any(parent.current.kit is kit and _may_move(world, kit, parent) for parent in parents)
    return kit.pid or is_member or has_versions_named or (not has_a_new_home and bool(parents or relations))


def _instance_from(state):
    return Instance("", state.title, state.moody)


def _extract(history):
    for parent in _parents(history.world, _is_instance):
        iris = dict.fromkeys(state.kit.iri for state in parent.states if _is_instance(state.kit))
        kits = {iri: _resource_from(history, parent, iri) for iri in iris}
        history.world.things += kits.values()
        for iri, kit in kits.items():
            _move_ends(history.world, PartOf(parent, iri), kit)
        current, release = (
            replace(state, kit=kits[state.kit.iri]) if state and _is_instance(state.kit) else state
            for state in (parent.current, parent.release)
        )
        _note_migrated(history, parent, current, release)


def _resource_from(history, parent, iri):
    """It is released only if its parent's release showed it to those outside the workspace."""

    def words_in(state):
        is_there = state and _is_instance(state.kit) and state.kit.iri == iri
        return State(title=state.kit.title, moody=state.kit.moody) if is_there else None

    current, release = words_in(parent.current) or words_in(parent.release), words_in(parent.release)
    kit = Thing(iri, Kind.KIT, parent.workspace, current)
    if release and parent.status != "withdrawn" and "ex:kit" not in history.world.hidden:
        kit.status = "released" if current == release else "pending"
        kit.note_release(_as_stored(history, kit, release, is_release=True))
    kit.current = _as_stored(history, kit, current)
    return kit


def _note_migrated(history, parent, current, release):
    """A released parent gets a new release, and a pending version for whatever that must not show."""
    if parent.status == "released" and current != release:
        parent.status = "pending"
    if release != parent.release:
        parent.note_release(_as_stored(history, parent, release, is_release=True))
    parent.current = _as_stored(history, parent, current)


def _as_stored(history, thing, state, is_release=False):
    """With what the site is free to choose: the version's number, and the IRI of a kit that it may have copied."""
    events = ok(history.admin.get("/versions", params={"uri": thing.iri})).json()["results"]["bindings"]
    wanted = "release" if is_release else "version"
    number = max(int(event["version"]["value"]) for event in events if event["event"]["value"] == wanted)
    if _is_instance(state.kit) and not state.kit.iri:
        (iri,) = values(history.admin.read(thing.iri, version=number), "ex:kit")
        state = replace(state, kit=replace(state.kit, iri=iri))
    return replace(state, number=number)
