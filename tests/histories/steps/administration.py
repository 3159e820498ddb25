"""Steps that change the site around the resources."""

from dataclasses import replace

from harness import ok, values
from histories.model import ADMINISTRATOR, Kind, Role, Workspace
from histories.steps.resources import delete


def toggle_hiding(history):
    _toggle(history, history.pick(("ex:moody", "ex:moody", "ex:moody", "ex:holds", "ex:kit")))


def toggle_hiding_of_names(history):
    _toggle(history, history.pick(("ex:alias", "ex:alias", "ex:adviser")))


def _toggle(history, property_):
    history.world.hidden ^= {property_}
    history.site.put_ontology(history.world)


def toggle_workspace(history):
    workspace = history.pick_workspace()
    workspace.public = not workspace.public
    history.site.put_workspace(workspace)


def change_role(history):
    user, workspace = history.pick(history.world.users), history.pick(history.world.workspaces)
    user.roles[workspace] = history.pick(role for role in Role if role != user.role_in(workspace))
    history.site.put_roles(user)


def replace_user(history):
    """Deletes a user, and gives the name to someone else."""
    world = history.world
    user = history.pick(world.users)
    ok(history.admin.delete(f"/admin/users/{user.name}"))
    user.is_gone = True
    world.users.remove(user)
    history.add_user(user.name, dict(user.roles) if history.chance(0.6) else {})


def replace_workspace(history):
    """Tries to empty the smallest workspace and to delete it, and gives its name to a new one."""
    world = history.world
    old = world.workspaces[-1]
    for thing in world.live():
        if thing.workspace is old and world.may_delete(ADMINISTRATOR, thing):
            delete(history, thing)
    is_empty = all(thing.workspace is not old for thing in world.live())
    if not history.expect(history.admin.delete(f"/admin/workspaces/{old.name}"), is_empty):
        return
    old.is_gone = True
    for user in world.users:
        user.roles.pop(old, None)
    world.settle()
    for relation in world.live(Kind.RELATION):
        if relation.current.visibility is old:
            _make_private(history, relation)
    world.workspaces[-1] = new = Workspace(old.name, history.chance(0.3))
    history.site.put_workspace(new)
    member = history.pick(world.users)
    member.roles[new] = Role.EDITOR
    history.site.put_roles(member)


def _make_private(history, relation):
    (number,) = values(history.admin.read(relation.iri), "qk:version")
    relation.current = replace(relation.current, number=int(number), visibility="private")
    relation.release = relation.release and relation.current
