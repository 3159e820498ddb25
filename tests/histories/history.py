"""One history under way: the site, the model of it, and the source of chance."""

from itertools import count

from harness import ok
from histories.model import ADMINISTRATOR, Kind, Role, Thing, User, Workspace, World
from histories.site import Site

NAMES = ("http://example.org/alpha", "http://example.org/beta")
"""IRIs that resources, relations and outside members compete for."""
MAX_LINKED = 10
"""A facet shows so many values. Of more, the product would be free to choose."""


class NothingToDo(Exception):
    """The site has nothing that the step could work on, so another step is drawn."""


class History:
    def __init__(self, random, folder, log, infers):
        self.random, self.folder, self.log = random, folder, log
        self.world = World()
        self.site = Site(folder / "site", log, infers)
        self.admin = self.site.admin
        self.words = []
        self.linked = []
        """The IRIs that anything has ever linked to."""
        self._numbers = count(1)

    def close(self):
        self.site.close()

    def furnish(self):
        """Three workspaces, and a curator for each of the first two."""
        self.site.put_ontology(self.world)
        for name, odds_of_public in (("default", 0.8), ("lab", 0.6), ("annex", 0.3)):
            self.world.workspaces.append(Workspace(name, self.chance(odds_of_public)))
            self.site.put_workspace(self.world.workspaces[-1])
        default, lab, annex = self.world.workspaces
        self.add_user("ana", {default: Role.CURATOR})
        self.add_user("ben", {lab: Role.CURATOR, annex: Role.EDITOR})

    def add_user(self, name, roles):
        user = User(name, roles)
        self.site.add_user(user)
        self.site.put_roles(user)
        user.iri = ok(self.site.client_of(user).get("/whoami")).json()["uri"]
        self.world.users.append(user)

    def chance(self, odds):
        return self.random.random() < odds

    def pick(self, candidates, prefer=None):
        """Any of them, but most often one that is preferred."""
        candidates = list(candidates)
        if not candidates:
            raise NothingToDo
        preferred = list(filter(prefer, candidates)) if prefer else []
        return self.random.choice(preferred if preferred and self.chance(0.85) else candidates)

    def pick_workspace(self):
        return self.random.choices(self.world.workspaces, weights=(4, 4, 1))[0]

    def pick_actor(self, may):
        """Most often an ordinary user who may do it, else the administrator, and now and then just anyone."""
        if self.chance(0.08):
            return self.pick(self.world.readers)
        return self.pick([user for user in self.world.users if may(user)] or [ADMINISTRATOR])

    def pick_target(self, wanted=None):
        """An IRI to link to. Kits are left out, since a migration takes whatever links to one for its parent."""
        things = self.world.live(Kind.ITEM, Kind.CONTAINER, Kind.SURROGATE, Kind.RELATION)
        unlinked = [thing.iri for thing in ([wanted] if wanted else things) if thing.iri not in self.linked]
        if unlinked and len(self.linked) < MAX_LINKED and (wanted or not self.linked or self.chance(0.6)):
            self.linked.append(self.pick(unlinked))
            return self.linked[-1]
        return self.pick(self.linked)

    def word(self, stem):
        self.words.append(f"{stem}{next(self._numbers)}x")
        return self.words[-1]

    def mint(self):
        return ok(self.admin.post("/new")).json()["results"]["bindings"][0]["new"]["value"]

    def expect(self, response, is_allowed):
        """Holds the site to the model's verdict on a write, and returns that verdict."""
        verdict = "accepted" if is_allowed else "refused"
        is_right = response.is_success if is_allowed else response.is_client_error
        assert is_right, f"The write should be {verdict}, and got {response.status_code}: {response.text}"
        return bool(is_allowed)

    def add(self, thing: Thing, text, user=None):
        """Deposits it, and returns it unless its IRI is taken."""
        client = self.site.client_of(user) if user else self.admin
        place = {"workspace": thing.workspace.name} if thing.workspace else {}
        if not self.expect(client.deposit(text, uri=thing.iri, **place), self.world.is_free(thing.iri, thing.kind)):
            return None
        self.world.things.append(thing)
        return thing

    def push(self, user, thing, transition):
        comment = self.word("comment") if transition == "withdraw" else ""
        moved = self.world.moved_by(user, thing, transition)
        self.expect(self.site.client_of(user).push(thing.iri, transition, comment=comment), moved)
        # A surrogate's memento shows what its origin has released by the end of the same commit.
        for mover in sorted(moved, key=lambda mover: mover.origin is not None):
            mover.move(transition, comment)
        self.world.settle()

    def publish(self, thing, user=None):
        for transition in ("submit", "release"):
            self.push(user or ADMINISTRATOR, thing, transition)
