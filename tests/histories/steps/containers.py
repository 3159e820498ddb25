"""Steps on containers and their members."""

from contextlib import suppress

from harness import ok
from histories import expectations
from histories.history import NAMES, NothingToDo
from histories.model import ADMINISTRATOR, Kind, Member, Role, State, Thing
from histories.steps.resources import IN_WORKSPACES, add_and_maybe_publish, add_model, new_words

CASCADES = ("container", "members-required", "members-required", "members-tried")


def create_container(history):
    cascade = history.pick(CASCADES)
    models = [model for model in history.world.live(Kind.MODEL) if not model.current.dc_element]
    model = next((model for model in models if model.cascade == cascade), None) or add_model(history, State(), cascade)
    state, workspace = State(**new_words(history)), history.pick_workspace()
    container = Thing(history.mint(), Kind.CONTAINER, workspace, state, model=model, cascade=cascade)
    add_and_maybe_publish(history, container, odds=0.2)
    for _ in range(history.pick((0, 1, 2, 3))):
        with suppress(NothingToDo):
            add_member(history, container)


def _pick_container(history):
    return history.pick(history.world.live(Kind.CONTAINER), prefer=lambda container: container.status != "withdrawn")


def add_member(history, container=None):
    """Most often one that can join, and as often as not a release of another workspace."""
    container, world = container or _pick_container(history), history.world
    held = [member.iri for member in container.members]
    candidates = [thing for thing in world.last_bearers(*IN_WORKSPACES) if thing.iri not in held]
    foreign = [thing for thing in candidates if thing.is_open and thing.workspace is not container.workspace]
    if foreign and history.chance(0.5):
        candidates = foreign
    member = history.pick(candidates, prefer=lambda thing: not thing.is_gone and not thing.holds(container))
    _add(history, container, member.iri)


def add_outside_member(history):
    container = _pick_container(history)
    held = [member.iri for member in container.members]
    _add(history, container, history.pick(name for name in NAMES if name not in held))
    if history.chance(0.5):
        history.publish(container)


def _add(history, container, iri):
    """Another site's IRI joins as an outside member, unless the user knows of a workspace's resource there."""
    world = history.world
    thing = world.at(iri)
    user = history.pick_actor(lambda user: world.may_change(user, container))
    if thing and iri not in NAMES and not world.state_for(user, thing) and history.chance(0.7):
        user = ADMINISTRATOR
    if thing and thing.kind is not Kind.RELATION and world.knows(user, thing):
        member, is_fit = Member(iri, thing), world.state_for(user, thing) and not thing.holds(container)
    else:
        member, is_fit = Member(iri, None), iri in NAMES
    response = history.site.client_of(user).add(container.iri, iri)
    if history.expect(response, is_fit and world.may_change(user, container)):
        container.change(members=(*container.members, member))


def remove_member(history):
    """A curator can remove any member, and an editor one that they may know of or that was once public."""
    world = history.world
    container = history.pick(
        (container for container in world.live(Kind.CONTAINER) if container.members),
        prefer=lambda container: any(held.thing and held.thing.status == "withdrawn" for held in container.members),
    )
    user = history.pick_actor(lambda user: world.may_change(user, container))
    member = history.pick(container.members, prefer=lambda held: held.thing and not world.state_for(user, held.thing))
    is_known = member.thing is None or member.thing.was_public or world.knows(user, member.thing)
    is_allowed = world.may_change(user, container) and (is_known or user.role_on(container) is Role.CURATOR)
    if history.expect(history.site.client_of(user).remove(container.iri, member.iri), is_allowed):
        container.change(members=tuple(other for other in container.members if other != member))


def remove_unreadable_members(history):
    """The way out for a curator who cannot even name the members that hold the container up."""
    world = history.world

    def readable(container, user):
        return tuple(expectations.members(world, user, container.current))

    container, curator = history.pick(
        (container, user)
        for container in world.live(Kind.CONTAINER)
        for user in world.users
        if world.may_change(user, container) and user.role_on(container) is Role.CURATOR
        if len(readable(container, user)) < len(container.members)
    )
    ok(history.site.client_of(curator).delete("/members", params={"uri": container.iri, "unreadable": "true"}))
    container.change(members=readable(container, curator))


def move_container(history):
    container = history.pick(container for container in history.world.live(Kind.CONTAINER) if container.members)
    user = history.pick_actor(lambda user: user.role_on(container) >= Role.EDITOR and history.chance(0.6))
    if container.status == "pending":
        history.publish(container, user)
    else:
        history.push(user, container, "release" if container.status == "submitted" else "withdraw")


def withdraw_a_member(history):
    held = [
        (container, member.thing)
        for container in history.world.live(Kind.CONTAINER)
        for member in container.members
        if member.thing and member.thing.status_after("withdraw")
    ]
    _, thing = history.pick(held, prefer=lambda pair: pair[0].workspace is not pair[1].workspace)
    history.push(ADMINISTRATOR, thing, "withdraw")
