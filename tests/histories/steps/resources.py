"""Steps in the life of items, surrogates and content models."""

from dataclasses import replace
from itertools import product

from harness import PREFIXES, TURTLE, ok
from histories.harvesters import DC_ELEMENTS
from histories.history import NAMES
from histories.model import ADMINISTRATOR, LINKS, Instance, Kind, Role, State, Thing
from histories.steps import turtle

PIDS = ("doi:10.5555/one", "doi:10.5555/two")
UNRELEASED = ("pending", "submitted")
IN_WORKSPACES = (Kind.ITEM, Kind.KIT, Kind.CONTAINER, Kind.SURROGATE)
ALL_BUT_MODELS = (*IN_WORKSPACES, Kind.RELATION)


def new_words(history):
    return {"title": history.word("title"), "moody": history.word("moody")}


def new_part(history, iri):
    return Instance(iri, history.word("inner"), history.word("moody"))


def new_alias(history):
    return history.word("alias") if history.chance(0.5) else None


def new_links(history, source, odds=0.5):
    """None leads back to its source."""
    has_targets = history.linked or history.world.live(Kind.ITEM)
    links = {link: history.pick_target() for link in LINKS if has_targets and history.chance(odds)}
    return {link: target for link, target in links.items() if target != source}


def add_and_maybe_publish(history, thing, odds=0.6):
    if history.add(thing, turtle.description(thing)) and history.chance(odds):
        history.publish(thing)
    return thing


def rewrite(history, user, thing, is_allowed, **changes):
    """Replaces the whole description."""
    text = PREFIXES + turtle.description(thing, replace(thing.current, **changes))
    arguments, headers = {"action": "replace", "uri": thing.iri}, {**TURTLE, "If-Match": "*"}
    response = history.site.client_of(user).post("/update", params=arguments, content=text, headers=headers)
    if history.expect(response, is_allowed):
        thing.change(**changes)


def new_item(history, iri=None, model=None, links=None, **more):
    iri = iri or history.mint()
    state = State(**new_words(history), shelf=history.word("shelf"), part=new_part(history, f"{iri}#part1"), **more)
    state = replace(state, alias=new_alias(history), links=links or new_links(history, iri))
    return Thing(iri, Kind.ITEM, history.pick_workspace(), state, model=model)


def create_item(history):
    add_and_maybe_publish(history, new_item(history))


def create_named_item(history):
    add_and_maybe_publish(history, new_item(history, history.pick(NAMES)), odds=0.2)


def create_modelled_item(history):
    models = [model for model in history.world.live(Kind.MODEL) if model.current.dc_element]
    model = models[0] if models else add_model(history, State(dc_element="subject"))
    add_and_maybe_publish(history, new_item(history, model=model), odds=0.8)


def add_model(history, state, cascade="container"):
    model = Thing(history.mint(), Kind.MODEL, history.world.workspaces[0], state, cascade=cascade)
    return add_and_maybe_publish(history, model, odds=1)


def change_model(history):
    """Gives it another mapping or other properties of its own, and may leave that pending."""
    model = history.pick(model for model in history.world.live(Kind.MODEL) if model.current.dc_element)
    if history.chance(0.6):
        changes = {"dc_element": history.pick(name for name in DC_ELEMENTS if name != model.current.dc_element)}
    else:
        changes = {"owns_shelf": not model.current.owns_shelf}
    rewrite(history, ADMINISTRATOR, model, True, **changes)
    if history.chance(0.7):
        history.publish(model)


def create_surrogate(history):
    def is_fit(thing):
        return thing.kind is Kind.ITEM and thing.release and thing.status != "withdrawn"

    origin = history.pick(history.world.live(Kind.ITEM, Kind.CONTAINER, Kind.SURROGATE), prefer=is_fit)
    surrogate = Thing(history.mint(), Kind.SURROGATE, history.pick_workspace(), State(), origin=origin)
    if not is_fit(origin):
        ok(history.admin.deposit(turtle.description(surrogate)), 422)
        return
    if history.chance(0.4):
        surrogate.fixed = history.pick(origin.mementos).state
    add_and_maybe_publish(history, surrogate, odds=0.7)


def revise_an_origin(history):
    origin = history.pick(surrogate.origin for surrogate in history.world.live(Kind.SURROGATE))
    edit(history, origin)
    if history.chance(0.7):
        history.publish(origin)


def edit(history, thing=None):
    """New words, and an item may get another part. Nothing can be written that waits for a migration."""
    world = history.world
    thing = thing or history.pick(
        world.last_bearers(*IN_WORKSPACES), prefer=lambda thing: thing.status not in ("withdrawn", "deleted")
    )
    user = history.pick_actor(lambda user: world.may_change(user, thing))
    is_allowed, changes = world.may_change(user, thing), new_words(history)
    if thing.kind is Kind.SURROGATE:
        record = turtle.record(State(**changes))
        response = history.site.client_of(user).put_rdf("/resource/records/default", record, uri=thing.iri)
        if history.expect(response, is_allowed):
            thing.change(**changes)
        return
    if thing.kind is Kind.ITEM:
        changes["alias"] = new_alias(history)
    if thing.kind is Kind.ITEM and history.chance(0.5):
        changes["part"] = new_part(history, f"{thing.iri}#part{thing.current.number + 1}")
    if world.kits_are_embedded and isinstance(thing.current.kit, Thing):
        changes["kit"] = None
    rewrite(history, user, thing, is_allowed and not (world.kits_are_embedded and thing.kind is Kind.KIT), **changes)


def link_to_a_removed_part(history):
    world = history.world
    item = history.pick(item for item in world.live(Kind.ITEM) if item.current.part.iri != f"{item.iri}#part1")
    user = history.pick(user for user in world.readers if world.may_change(user, item))
    text = PREFIXES + f"<> ex:mentions <{item.iri}#part1> ."
    arguments = {"action": "update", "uri": item.iri, "insert": text}
    history.expect(history.site.client_of(user).post("/update", data=arguments, headers={"If-Match": "*"}), False)


def push(history):
    thing = history.pick(history.world.last_bearers(*ALL_BUT_MODELS))
    transition = history.pick(("submit", "revise", "release", "withdraw"), prefer=thing.status_after)
    history.push(history.pick_actor(lambda user: history.world.moved_by(user, thing, transition)), thing, transition)


def publish(history):
    thing = history.pick(thing for thing in history.world.live(*ALL_BUT_MODELS) if thing.status in UNRELEASED)
    history.publish(thing, history.pick_actor(lambda user: history.world.may_act(user, thing, Role.CURATOR)))


def withdraw(history):
    thing = history.pick(thing for thing in history.world.live(*ALL_BUT_MODELS) if thing.status_after("withdraw"))
    history.push(history.pick_actor(lambda user: history.world.moved_by(user, thing, "withdraw")), thing, "withdraw")


def delete(history, thing=None):
    world = history.world
    thing = thing or history.pick(
        world.last_bearers(*ALL_BUT_MODELS),
        prefer=lambda thing: world.may_delete(thing.claimant or ADMINISTRATOR, thing),
    )
    user = history.pick_actor(lambda user: world.may_delete(user, thing))
    arguments = {"action": "delete", "uri": thing.iri}
    response = history.site.client_of(user).post("/update", data=arguments, headers={"If-Match": "*"})
    if history.expect(response, world.may_delete(user, thing)):
        thing.delete()
        world.settle()


def assign_pid(history):
    """Gives a first identifier, or corrects one. A deleted resource keeps its own only if it was public."""
    world = history.world
    changeable = [thing for thing in world.live(*IN_WORKSPACES) if world.may_change(ADMINISTRATOR, thing)]
    thing = history.pick(changeable, prefer=lambda thing: not thing.pid)
    pid = history.pick(pid for pid in PIDS if pid != thing.pid)
    is_held = any(other.pid == pid and (other.was_public or not other.is_gone) for other in world.things)
    if history.expect(history.admin.post("/pid", data={"uri": thing.iri, "pid": pid}), not is_held):
        thing.pid = pid


def remove_pid(history):
    world = history.world
    thing = history.pick(thing for thing in world.live() if thing.pid and world.may_change(ADMINISTRATOR, thing))
    ok(history.admin.delete("/pid", params={"uri": thing.iri}))
    thing.pid = None


def claim(history):
    world = history.world
    things = [thing for thing in world.live(*IN_WORKSPACES) if thing.status in ("pending", "released")]
    user, thing = history.pick(product(world.users, things), prefer=lambda pair: world.may_change(*pair))
    response = history.site.client_of(user).post("/workflow/claim", data={"uri": thing.iri})
    if history.expect(response, world.may_change(user, thing)):
        thing.claimant = user


def give_up_claim(history):
    thing = history.pick(thing for thing in history.world.live() if thing.claimant)
    user = history.pick(history.world.readers)
    response = history.site.client_of(user).post("/workflow/release", data={"uri": thing.iri})
    if history.expect(response, user is thing.claimant or user.is_administrator):
        thing.claimant = None
