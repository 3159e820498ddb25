"""Steps on links between resources, and on what they lead to."""

from histories.expectations import awaiting_migration
from histories.model import ADMINISTRATOR, Kind, State, Thing
from histories.steps.resources import IN_WORKSPACES, add_and_maybe_publish, edit, new_item, new_links, rewrite


def relink(history):
    world = history.world
    changeable = [thing for thing in world.live(Kind.ITEM, Kind.CONTAINER) if world.may_change(ADMINISTRATOR, thing)]
    source = history.pick(thing for thing in changeable if thing.iri not in awaiting_migration(world))
    links = new_links(history, source.iri, odds=0.7)
    rewrite(history, ADMINISTRATOR, source, True, links=links, moody=history.word("moody"))
    if history.chance(0.7):
        history.publish(source)


def link_to_a_surrogate(history):
    """Its name is its origin's, so what links to it depends on a resource two steps away."""
    origin = history.pick(item for item in history.world.live(Kind.ITEM) if item.is_open)
    surrogate = Thing(history.mint(), Kind.SURROGATE, history.pick_workspace(), State(), origin=origin)
    add_and_maybe_publish(history, surrogate, odds=0.9)
    source = new_item(history, links={"dcterms:creator": history.pick_target(surrogate)})
    add_and_maybe_publish(history, source, odds=0.9)


def _name_givers(history):
    """What is linked to, and the origins of that."""
    targets = [thing for thing in history.world.live(*IN_WORKSPACES) if thing.iri in history.linked]
    return targets + [target.origin for target in targets if target.origin]


def rename_a_target(history):
    target = history.pick(_name_givers(history), prefer=lambda thing: thing.is_open)
    edit(history, target)
    if history.chance(0.6):
        history.publish(target)


def withdraw_a_target(history):
    target = history.pick(thing for thing in _name_givers(history) if thing.status_after("withdraw"))
    history.push(ADMINISTRATOR, target, "withdraw")
