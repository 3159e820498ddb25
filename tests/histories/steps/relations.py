"""Steps on relations and tags."""

from histories.history import NAMES
from histories.model import Kind, PartOf, State, Thing
from histories.steps import turtle
from histories.steps.resources import ALL_BUT_MODELS, new_words, rewrite


def relate(history):
    user = history.pick(history.world.readers[1:], prefer=lambda user: not user.is_administrator)
    ends = tuple(_pick_end(history, user) for _ in range(history.pick((1, 2))))
    _add(history, user, history.mint(), ends)


def tag(history):
    user = history.pick(history.world.users)
    _add(history, user, history.mint(), (history.pick(_readable(history.world, user)),))


def tag_under_a_name(history):
    user = history.pick(history.world.users)
    _add(history, user, history.pick(NAMES), (history.pick(_readable(history.world, user)),), odds_of_release=0.3)


def _readable(world, user):
    return [thing for thing in world.live(*ALL_BUT_MODELS) if world.state_for(user, thing)]


def _pick_end(history, user):
    world = history.world
    things = _readable(world, user)
    if history.chance(0.7):
        return history.pick(things)
    if history.chance(0.7):
        item = history.pick(thing for thing in things if thing.kind is Kind.ITEM)
        part = PartOf(item, world.state_for(user, item).part.iri)
        return part if world.knows(user, part) else item
    return history.pick(end for end in (*world.workspaces, *world.users) if world.knows(user, end))


def _pick_visibility(history, user):
    workspaces = [workspace for workspace in history.world.workspaces if history.world.knows(user, workspace)]
    return history.pick(["public", "public", "private", *workspaces])


def _add(history, user, iri, ends, odds_of_release=0.8):
    state = State(**new_words(history), visibility=_pick_visibility(history, user))
    relation = Thing(iri, Kind.RELATION, None, state, creator=user, ends=ends)
    if len(ends) == 1:
        relation.tag = history.word("sticker")
    if isinstance(ends[0], Thing) and ends[0].kind is not Kind.RELATION and history.chance(0.2):
        relation.fixed = history.world.state_for(user, ends[0])
    if history.add(relation, turtle.description(relation), user) and history.chance(odds_of_release):
        history.publish(relation, user)


def edit_relation(history):
    world = history.world
    relation = history.pick(world.live(Kind.RELATION))
    user = history.pick_actor(lambda user: world.may_change(user, relation))
    changes = {**new_words(history), "visibility": _pick_visibility(history, user)}
    rewrite(history, user, relation, world.may_change(user, relation), **changes)
