"""The step that exports the site and imports it into a new one."""

from contextlib import closing

from harness import ok
from histories import expectations
from histories.agreement import agree
from histories.checks import check_refusal, check_verification
from histories.expectations import CONTENT, only, words_in
from histories.harvesters import Harvester
from histories.model import BASE, Kind, PartOf
from histories.site import Site

_CARRIED_OVER = (*CONTENT, "qk:workspace", "repo:hasWorkflowState")
_LINKS = ("qk:member", "ex:kit")


def export_and_import(history):
    """Each reader gets the same from the new site, but for what the report names. Nobody gets more."""
    world = history.world
    wanted = {"format": history.pick(("application/trig", "application/n-quads")), "earlier": history.chance(0.7)}
    export = ok(history.admin.get("/export", params=wanted))
    history.log.append("    On a new site:")
    with closing(Site(history.folder / "copy", history.log)) as site:
        site.put_ontology(world)
        for user in world.users:
            site.add_user(user)
        report = ok(site.admin.post("/import", params={"migrate": "true"}, content=export.content)).json()
        _give_roles(world, site)
        orphans = [action for action in report["actions"] if action["action"] == "deleted"]
        skipped = {entry["uri"] for entry in (*report["skipped"], *orphans)} & {thing.iri for thing in world.live()}
        agree("What the import skips", skipped - _may_be_skipped(world, wanted["earlier"]), set())
        for reader in world.readers:
            _compare(world, reader, site.client_of(reader), skipped)
        check_verification(site, unmigrated=set())


def _may_be_skipped(world, has_earlier_versions):
    """What needs something that an export does not hold. Without this, skipping all would pass."""
    kits = world.live(Kind.KIT) if world.kits_are_embedded else []
    excused = set()
    for thing in world.live():
        needs = [thing.origin, *(end.parent if isinstance(end, PartOf) else end for end in thing.ends)]
        awaits_migration = thing in kits or any(state.kit in kits for state in thing.states)
        if awaits_migration or (thing.fixed and not has_earlier_versions) or excused.intersection(needs):
            excused.add(thing)
    return {thing.iri for thing in excused}


def _give_roles(world, site):
    """An export has no accounts, and need not have the workspaces that are empty."""
    for workspace in world.workspaces:
        if site.admin.get(f"/admin/workspaces/{workspace.name}").status_code == 404:
            site.put_workspace(workspace)
    for user in world.users:
        site.put_roles(user)


def _compare(world, reader, client, skipped):
    def comparable(view):
        return {
            iri: {fact for fact in only(_CARRIED_OVER, facts) if not (fact[1] in _LINKS and fact[2] in skipped)}
            for iri, facts in view.items()
            if iri not in skipped
        }

    found, expected = Harvester(client).facts, _with_new_users(world, expectations.view(world, reader))
    what = f"After the import, the harvest of {reader.name}"
    gained = set(found) - set(expected)
    gained |= words_in(set().union(*found.values())) - _readable_words(world, reader, expected)
    assert not gained, f"{what} has what they could not read before: {sorted(gained)}"
    agree(what, comparable(found), comparable(expected))
    for thing in world.live():
        is_sole_bearer = sum(other.iri == thing.iri for other in world.things) == 1
        if is_sole_bearer and thing.iri not in expected and thing.iri not in skipped:
            check_refusal(world, reader, client, thing.iri)


def _with_new_users(world, view):
    """On the new site, each user is the first of their name."""
    new_iris = {user.iri: f"{BASE}/users/{user.name}" for user in world.users}
    return {
        iri: {(subject, predicate, new_iris.get(value, value)) for subject, predicate, value in facts}
        for iri, facts in view.items()
    }


def _readable_words(world, reader, view):
    facts = set().union(*view.values())
    for thing in world.live():
        for memento in thing.mementos if thing.iri in view else ():
            facts |= expectations.version(world, reader, thing, thing.as_of_now(memento.state))
    return words_in(facts)
