"""Random histories against a simple model. After each step all ways out must agree with it, for each role."""

from dataclasses import dataclass, field, replace
from itertools import count

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from harness import ok, values

WORDS = (f"w{number}x" for number in count())
MOVES = {("pending", "submit"): "submitted", ("submitted", "revise"): "pending", ("submitted", "release"): "released"}


@dataclass(frozen=True)
class State:
    number: int = 1
    open: str | None = None
    moody: str | None = None
    members: frozenset = frozenset()


@dataclass(eq=False)
class Thing:
    uri: str
    workspace: str
    current: State
    is_box: bool = False
    origin: "Thing | None" = None
    fixed: State | None = None
    release: State | None = None
    status: str = "pending"


@dataclass
class Reader:
    client: object
    workspaces: set
    copy: dict = field(default_factory=dict)
    mark: str = ""


class Repository(RuleBasedStateMachine):
    things = Bundle("things")

    def __init__(self, server, box_model):
        super().__init__()
        self.server, self.admin, self.box_model = server, server.admin, box_model
        self.spaces = [server.workspace(), server.workspace()]
        self.public, self.hidden, self.all = set(self.spaces), False, []
        self.moody = f"ex:{next(WORDS)}"
        self.readers = [Reader(server.anonymous, set()), Reader(server.admin, set(self.spaces))]
        self.readers += [Reader(server.user(**{space: "reader"}), {space}) for space in self.spaces]
        for reader in self.readers:
            reader.mark = reader.client.mark()

    def text(self, state):
        return f'ex:open "{state.open}" ; ex:p [ a ex:Part ; {self.moody} "{state.moody}" ]'

    def add(self, space, more, **facts):
        state = State() if "origin" in facts else State(1, next(WORDS), next(WORDS))
        uri = self.admin.create(
            f"<> a ex:Thing ; {more} ; {self.text(state) if state.open else ''} .", workspace=self.spaces[space]
        )
        self.all.append(Thing(uri, self.spaces[space], state, **facts))
        return self.all[-1]

    def change(self, thing, response, **changes):
        assert response.is_success is (thing.status not in ("withdrawn", "deleted")), response.text
        if response.is_success:
            thing.current = replace(thing.current, number=thing.current.number + 1, **changes)
            thing.status = "pending" if thing.status == "released" else thing.status

    @initialize(target=things)
    def first(self):
        self.publish(thing := self.add(0, ""))
        return thing

    @initialize(target=things)
    def second(self):
        return self.add(1, f"qk:contentModel <{self.box_model}>", is_box=True)

    @rule(target=things, space=st.integers(0, 1), is_box=st.booleans())
    def create(self, space, is_box):
        return self.add(space, f"qk:contentModel <{self.box_model}>" * is_box, is_box=is_box)

    @rule(target=things, origin=things, space=st.integers(0, 1), fixed=st.booleans())
    def mirror(self, origin, space, fixed):
        if origin.is_box or origin.origin or not origin.release or origin.status == "withdrawn":
            refusal = self.admin.deposit(f"<> a ex:Thing ; qk:origin <{origin.uri}> .")
            assert refusal.status_code == 422
            return origin
        more = f"qk:origin <{origin.uri}>" + f" ; qk:originVersion {origin.release.number}" * fixed
        return self.add(space, more, origin=origin, fixed=origin.release if fixed else None)

    @rule(thing=things)
    def edit(self, thing):
        words = {"open": next(WORDS), "moody": next(WORDS)}
        self.change(
            thing,
            self.admin.put_rdf("/resource/records/default", f"<> {self.text(State(**words))} .", uri=thing.uri),
            **words,
        )

    @rule(thing=things, transition=st.sampled_from(["submit", "revise", "release", "withdraw"]))
    def push(self, thing, transition):
        after = MOVES.get((thing.status, transition))
        if transition == "withdraw" and thing.release and thing.status != "withdrawn":
            after = "withdrawn"
        assert self.admin.push(thing.uri, transition, comment="Because.").is_success is bool(after)
        thing.status = after or thing.status
        thing.release = thing.current if after == "released" else thing.release

    @rule(thing=things)
    def publish(self, thing):
        self.push(thing, "submit")
        self.push(thing, "release")

    @rule(thing=things)
    def delete(self, thing):
        allowed = thing.status == "pending" and not thing.release and not self.alive(thing.current.members)
        assert (
            self.admin.post(
                "/update", data={"action": "delete", "uri": thing.uri}, headers={"If-Match": "*"}
            ).is_success
            is allowed
        )
        thing.status = "deleted" if allowed else thing.status

    @rule(choice=st.integers(0, 9), member=things)
    def toggle_member(self, choice, member):
        boxes = [each for each in self.all if each.is_box]
        box = boxes[choice % len(boxes)]
        if member.status == "deleted" or self.holds(member, box):
            assert not self.admin.add(box.uri, member.uri).is_success
        else:
            request = self.admin.remove if member in box.current.members else self.admin.add
            self.change(box, request(box.uri, member.uri), members=box.current.members ^ {member})

    @rule()
    def toggle_hiding(self):
        self.hidden = not self.hidden
        group = "app:PropertyGroup_AdminData" if self.hidden else "ex:None"
        ok(self.admin.put_rdf("/ontologies/moody", f"{self.moody} app:inPropertyGroup {group} ."))

    @rule(space=st.integers(0, 1))
    def toggle_workspace(self, space):
        self.public ^= {self.spaces[space]}
        self.server.workspace(self.spaces[space], self.spaces[space] in self.public)

    @rule(space=st.integers(0, 1))
    def toggle_role(self, space):
        reader = self.readers[2]
        reader.workspaces ^= {self.spaces[space]}
        ok(
            self.admin.put(
                f"/admin/users/{reader.client.name}", json={"roles": dict.fromkeys(reader.workspaces, "reader")}
            )
        )

    def alive(self, things):
        return {each for each in things if each.status != "deleted"}

    def holds(self, outer, inner):
        members = outer.current.members | (outer.release.members if outer.release else frozenset())
        return outer is inner or any(self.holds(each, inner) for each in self.alive(members))

    def state_for(self, thing, workspaces):
        if thing.status != "deleted" and thing.workspace in workspaces:
            return thing.current
        return thing.release if thing.status != "withdrawn" and thing.workspace in self.public else None

    def words(self, thing, state, workspaces, origin_workspaces):
        if state.open is None:
            origin = thing.origin
            is_readable = self.state_for(origin, origin_workspaces)
            return self.words(origin, thing.fixed or origin.release, origin_workspaces, set()) if is_readable else set()
        return {state.open, *([] if self.hidden and thing.workspace not in workspaces else [state.moody])}

    @invariant()
    def all_ways_out_agree(self):
        for reader in self.readers:
            client, own = reader.client, reader.workspaces
            changes, reader.mark = client.harvest(after=reader.mark)
            reader.copy = {uri: each for uri, each in (reader.copy | changes).items() if each}
            seen = {each: state for each in self.all if (state := self.state_for(each, own))}
            assert reader.copy.keys() & {each.uri for each in self.all} == {each.uri for each in seen}
            in_sparql = set()
            for thing, state in seen.items():
                statements, words = reader.copy[thing.uri], self.words(thing, state, own, own)
                assert {*values(statements, "ex:open"), *values(statements, self.moody)} == words
                assert values(statements, "qk:member") == sorted(each.uri for each in state.members if each in seen)
                assert client.read(thing.uri) == statements if words else client.fetch(thing.uri).status_code == 403
                for each in (state, thing.release if thing.status != "withdrawn" else None):
                    in_sparql |= {(thing.uri, word) for word in self.words(thing, each, own, set())} if each else set()
            for thing in self.all:
                assert thing in seen or client.fetch(thing.uri).status_code in (404, 410)
            subjects = " ".join(f"<{each.uri}>" for each in self.all)
            query = f"SELECT ?s ?o {{ VALUES ?s {{ {subjects} }} ?s ex:open|ex:p/{self.moody} ?o }}"
            assert {(row["s"], row["o"]) for row in client.select(query)} == in_sparql
            for state in {
                state for each in self.all[-3:] for state in (each.current, each.release) if state and state.open
            }:
                expected = {
                    thing.uri for thing, shown in seen.items() if state.moody in self.words(thing, shown, own, own)
                }
                assert set(client.found(state.moody)) == expected
        assert self.server.problems() == []


def test_random_histories_agree_with_the_model(server, long):
    box_model = server.admin.model("qk:primaryType qk:Container")
    effort = settings(
        max_examples=25 if long else 3,
        stateful_step_count=40 if long else 20,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    run_state_machine_as_test(lambda: Repository(server, box_model), settings=effort)
