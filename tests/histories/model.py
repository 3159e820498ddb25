"""What there is on a site, and who may do what. Objects stand for things, so a reused name is another object."""

from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto

BASE = "http://site.test"
MOVES = {("pending", "submit"): "submitted", ("submitted", "revise"): "pending", ("submitted", "release"): "released"}
ARRIVED = {"submit": ("submitted", "released"), "release": ("released",), "withdraw": ("withdrawn",)}
LINKS = ("ex:cites", "ex:adviser", "dcterms:creator")
"""An ordinary property, one that starts out hidden, and one that Dublin Core gives by name."""


class Role(IntEnum):
    NONE = 0
    READER = 1
    EDITOR = 2
    CURATOR = 3


class Kind(Enum):
    ITEM = auto()
    KIT = auto()
    """An item of the class that the ontology moves into the embedded group and out again."""
    CONTAINER = auto()
    SURROGATE = auto()
    RELATION = auto()
    MODEL = auto()


@dataclass(eq=False)
class Workspace:
    name: str
    public: bool
    is_gone: bool = False

    @property
    def iri(self):
        return f"{BASE}/workspaces/{self.name}"


@dataclass(eq=False)
class User:
    name: str
    roles: dict[Workspace, Role] = field(default_factory=dict)
    is_administrator: bool = False
    iri: str | None = None
    is_gone: bool = False

    def role_in(self, workspace):
        return Role.CURATOR if self.is_administrator else self.roles.get(workspace, Role.NONE)

    def role_on(self, thing):
        if thing.kind is Kind.RELATION:
            return Role.CURATOR if self.is_administrator or self is thing.creator else Role.NONE
        if thing.kind is Kind.MODEL and not self.is_administrator:
            return min(Role.READER, self.role_in(thing.workspace))
        return self.role_in(thing.workspace)


PUBLIC = User("the public")
ADMINISTRATOR = User("admin", is_administrator=True, iri=f"{BASE}/users/admin")


@dataclass(frozen=True)
class Instance:
    iri: str
    title: str
    moody: str


@dataclass(frozen=True)
class Member:
    iri: str
    thing: "Thing | None"
    """None for an outside member."""

    @property
    def is_gone(self):
        return self.thing is not None and self.thing.is_gone


@dataclass(frozen=True)
class State:
    """One version. Each text is a word that occurs nowhere else, so a leak can be traced."""

    number: int = 1
    title: str | None = None
    moody: str | None = None
    """Of a property that the ontology hides at times."""
    shelf: str | None = None
    """Of a property that a content model makes its own at times."""
    alias: str | None = None
    """A name that comes before the title, of a property that the ontology hides at times."""
    links: dict[str, str] = field(default_factory=dict)
    """An IRI for some of the LINKS. It leads to whatever has that IRI at the time."""
    part: Instance | None = None
    kit: "Thing | Instance | None" = None
    members: tuple[Member, ...] = ()
    visibility: str | Workspace | None = None
    dc_element: str | None = None
    """What a content model maps titles to."""
    owns_shelf: bool = False


@dataclass(frozen=True)
class Memento:
    state: State
    pid: str | None
    inherited: State | None
    origin_owns_shelf: bool


@dataclass(eq=False)
class Thing:
    iri: str
    kind: Kind
    workspace: Workspace | None
    current: State
    status: str = "pending"
    release: State | None = None
    mementos: list[Memento] = field(default_factory=list)
    model: "Thing | None" = None
    cascade: str = "container"
    origin: "Thing | None" = None
    fixed: State | None = None
    creator: User | None = None
    ends: tuple = ()
    tag: str | None = None
    pid: str | None = None
    claimant: User | None = None
    comment: str | None = None
    withdrawn_in_private: bool = False
    tests_at_withdrawal: list | None = None
    """What a user had to pass to know of a relation when it was withdrawn. Nobody else is told of it later."""
    known_to: set[User] = field(default_factory=set)
    """All who have ever known of it."""
    was_public: bool = False
    was_shared: bool = False
    """Whether it has been a relation that others than its creator could see."""

    @property
    def is_gone(self):
        return self.status == "deleted"

    @property
    def states(self):
        return [self.current, self.release] if self.release else [self.current]

    @property
    def is_open(self):
        """Whether others than its keepers read its release."""
        return self.status != "withdrawn" and self.release is not None and (not self.workspace or self.workspace.public)

    @property
    def role_to_change(self):
        return Role.CURATOR if self.status == "submitted" else Role.EDITOR

    @property
    def inherited(self):
        return self.origin and (self.fixed or self.origin.release)

    @property
    def origin_owns_shelf(self):
        return bool(self.origin and self.origin.model and self.origin.model.release.owns_shelf)

    @property
    def members(self):
        return [member for member in self.current.members if not member.is_gone]

    def holds(self, other):
        """Whether it is the other, or has it as a member at any depth, now or in its release."""
        inside = [member.thing for state in self.states for member in state.members if member.thing]
        return self is other or any(thing.holds(other) for thing in inside if not thing.is_gone)

    def change(self, **changes):
        self.current = replace(self.current, number=self.current.number + 1, **changes)
        if self.kind is Kind.RELATION and self.release:
            self.release = self.current
        elif self.status == "released":
            self.status = "pending"

    def status_after(self, transition):
        if transition == "withdraw":
            return "withdrawn" if self.release and self.status != "withdrawn" else None
        return MOVES.get((self.status, transition))

    def move(self, transition, comment):
        self.status, self.claimant = self.status_after(transition), None
        if transition == "release":
            self.note_release(self.current)
        if transition == "withdraw":
            self.comment = comment
            self.withdrawn_in_private = self.workspace is not None and not self.workspace.public

    def note_release(self, state):
        self.release = state
        if self.kind is not Kind.RELATION:
            self.mementos.append(self.as_of_now(state))

    def as_of_now(self, state):
        return Memento(state, self.pid, self.inherited, self.origin_owns_shelf)

    def delete(self):
        self.status, self.release, self.claimant, self.mementos = "deleted", None, None, []


@dataclass(frozen=True)
class PartOf:
    """An embedded instance as the end of a relation."""

    parent: Thing
    iri: str

    def is_in(self, state):
        return self.property_in(state) is not None

    def property_in(self, state):
        held = {"ex:holds": state.part, "ex:kit": state.kit}
        return next((name for name, part in held.items() if isinstance(part, Instance) and part.iri == self.iri), None)

    @property
    def is_gone(self):
        return self.parent.is_gone or not any(map(self.is_in, self.parent.states))


def _admission_to(relation):
    visibility = relation.current.visibility if relation.release else "private"
    if isinstance(visibility, Workspace):
        return lambda user: user.role_on(relation) or user.role_in(visibility)
    return lambda user: user.role_on(relation) or visibility == "public"


@dataclass
class World:
    workspaces: list[Workspace] = field(default_factory=list)
    users: list[User] = field(default_factory=list)
    things: list[Thing] = field(default_factory=list)
    """The deleted ones too, the oldest first."""
    hidden: set[str] = field(default_factory=lambda: {"ex:adviser"})
    kits_are_embedded: bool = False

    @property
    def readers(self):
        return [PUBLIC, ADMINISTRATOR, *self.users]

    def live(self, *kinds):
        return [thing for thing in self.things if not thing.is_gone and (not kinds or thing.kind in kinds)]

    def last_bearers(self, *kinds):
        """The live things, and the deleted ones whose IRIs nothing has taken since."""
        return [thing for thing in {thing.iri: thing for thing in self.things}.values() if thing.kind in kinds]

    def at(self, iri):
        return next((thing for thing in self.live() if thing.iri == iri), None)

    # Who knows of what

    def knows(self, user, subject):
        match subject:
            case User():
                return True
            case Workspace():
                return subject.public or user.role_in(subject) > Role.NONE
            case PartOf(parent=parent):
                is_shown = parent.is_open and subject.property_in(parent.release) not in {None, *self.hidden}
                return is_shown or user.role_on(parent) > Role.NONE
            case Thing(kind=Kind.RELATION):
                return all(passes(user) for passes in self._tests_for(subject))
        is_announced = subject.release is not None and subject.workspace.public and not subject.withdrawn_in_private
        return is_announced or user.role_on(subject) > Role.NONE

    def _tests_for(self, subject):
        """What a user must pass to know of it as things stand. The tests ask for the user's roles when they are run."""
        if isinstance(subject, Thing) and subject.kind is Kind.RELATION:
            of_ends = [passes for end in subject.ends for passes in self._tests_for(end)]
            return [_admission_to(subject), *of_ends, *(subject.tests_at_withdrawal or ())]
        if self.knows(PUBLIC, subject):
            return []
        if isinstance(subject, Workspace):
            return [lambda user: user.role_in(subject)]
        return [lambda user: user.role_on(subject.parent if isinstance(subject, PartOf) else subject)]

    def state_for(self, user, thing):
        """The version that the user reads, if any."""
        if thing.is_gone or not self.knows(user, thing):
            return None
        if user.role_on(thing):
            return thing.current
        return thing.release if thing.is_open else None

    # Who may do what

    def may_act(self, user, thing, role):
        is_free = thing.claimant in (None, user)
        return is_free and user.role_on(thing) >= role and self.state_for(user, thing) is not None

    def may_change(self, user, thing):
        return thing.status != "withdrawn" and self.may_act(user, thing, thing.role_to_change)

    def may_delete(self, user, thing):
        if thing.kind is Kind.RELATION:
            return self.may_act(user, thing, Role.CURATOR)
        return self.may_change(user, thing) and thing.status == "pending" and not thing.release and not thing.members

    def is_free(self, iri, kind):
        """Whether a new resource may take the IRI. What the public has seen keeps it, but a relation gives way."""
        for thing in self.things:
            gives_way = thing.kind is Kind.RELATION and kind is not Kind.RELATION
            is_kept = iri.startswith(f"{BASE}/i/") or (thing.was_public and not gives_way)
            if thing.iri == iri and (is_kept or not thing.is_gone):
                return False
        return True

    def moved_by(self, user, thing, transition):
        """All that takes the transition with the thing, or nothing if it is refused."""
        role = Role.EDITOR if transition == "submit" else Role.CURATOR
        if not self.may_act(user, thing, role) or not thing.status_after(transition):
            return []
        moved = [thing]
        for member in self._cascade_from(thing, transition):
            sees_only_the_release = member.is_open and not user.role_on(member)
            if ("released" if sees_only_the_release else member.status) not in ARRIVED[transition]:
                further = self.moved_by(user, member, transition)
                if not further and thing.cascade == "members-required":
                    return []
                moved += further
        return list(dict.fromkeys(moved))

    def _cascade_from(self, container, transition):
        reach = {"members-required": ("submit", "release", "withdraw"), "members-tried": ("submit", "release")}
        if transition not in reach.get(container.cascade, ()):
            return
        for state in container.states if transition == "withdraw" else [container.current]:
            for member in state.members:
                thing = member.thing or self.at(member.iri)
                if thing and not thing.is_gone and (member.thing or thing.workspace is container.workspace):
                    yield thing

    def settle(self):
        """Draws the consequences of a change. A relation is younger than its ends, so one pass reaches all."""
        for thing in self.things:
            thing.known_to |= {reader for reader in self.readers if reader.role_on(thing)}
        for thing in self.live():
            if any(end.is_gone for end in thing.ends):
                thing.delete()
            if thing.claimant and (thing.claimant.is_gone or thing.claimant.role_on(thing) < thing.role_to_change):
                thing.claimant = None
            if thing.kind is Kind.RELATION and thing.status == "withdrawn" and thing.tests_at_withdrawal is None:
                thing.tests_at_withdrawal = self._tests_for(thing)
            if thing.origin and thing.mementos and thing.mementos[-1].inherited is not thing.inherited:
                since = {"inherited": thing.inherited, "origin_owns_shelf": thing.origin_owns_shelf}
                thing.mementos.append(replace(thing.mementos[-1], **since))
            thing.known_to |= {reader for reader in self.readers if self.knows(reader, thing)}
            thing.was_public |= self.state_for(PUBLIC, thing) is not None
            thing.was_shared |= thing.release is not None and thing.current.visibility not in (None, "private")
