"""Attributes, resource maps and their rule language."""

from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness import ok, refused, term, triples, values
from quadkeep.errors import Malformed
from quadkeep.model.forms.rule_language import Term, parse_rule, spell_rule


def set_attribute(client, uri, name, value, scope="s"):
    ok(client.put(f"/attributes/{scope}/{name}", params={"uri": uri}, content=value))


def new_map(server, rule, keys, builder="submission-steps", kind=None):
    kind = kind or f"m{uuid4().hex}"
    ok(server.admin.put(f"/maps/{kind}/builder", content=builder))
    ok(server.admin.put(f"/maps/{kind}/rules/default", content=rule))
    for key, id_ in keys.items():
        ok(server.admin.put(f"/maps/{kind}/keys/{key}", content=id_))
    return kind


def explain(client, kind, **arguments):
    return ok(client.get(f"/maps/{kind}/find", params={"scope": "s", "explain": "true", **arguments})).json()


def test_attributes_are_working_state_that_no_view_shows(server):
    uri, editor = server.editor.create(), server.editor
    before = server.snapshot(), editor.mark(), editor.fetch(uri).headers["ETag"]
    set_attribute(editor, uri, "note", "a=b&é\n")
    assert editor.get("/attributes/s/note", params={"uri": uri}).text == "a=b&é\n"
    assert (server.snapshot(), editor.mark(), editor.fetch(uri).headers["ETag"]) == before
    assert editor.get("/attributes/workspace", params={"uri": uri}).json() == {
        "collection": "default",
        "type": term("ex:Thing"),
    }
    server.curator.release(uri)
    assert [editor.get(f"/attributes/{scope}", params={"uri": uri}).json() for scope in ("workspace", "s")] == [
        {},
        {"note": "a=b&é\n"},
    ]
    ok(editor.delete("/attributes/s", params={"uri": uri}))
    refused(editor.get("/attributes/s/note", params={"uri": uri}), 404, "note")


@pytest.mark.slow
def test_attributes_survive_a_restart_and_go_with_their_object(start):
    server = start()
    workspace = f"{server.url}/workspaces/{server.workspace('lab')}"
    set_attribute(server.admin, workspace, "a", "1")
    server.restart(kill=True)
    assert server.admin.get("/attributes/s", params={"uri": workspace}).json() == {"a": "1"}
    ok(server.admin.delete("/admin/workspaces/lab"))
    server.workspace("lab")
    assert server.admin.get("/attributes/s", params={"uri": workspace}).json() == {}


KEYS = {"a:1": "A1", "a:2": "A2", "b:1": "B1", "c:default": "C", "type:http://example.org/T": "T"}


@pytest.mark.parametrize(
    ("rule", "attributes", "ids"),
    [
        ("a:1", {}, ["A1"]),
        ("a:?", {"a": "2"}, ["A2"]),
        ("a:?", {"a": "a:2"}, ["A2"]),
        ("type:?", {"type": "http://example.org/T"}, ["T"]),
        ("a:?", {}, []),
        ("a:?", {"a": "3"}, []),
        ("a:1+b:2", {}, []),
        ("b:1+a:2+a:1", {}, ["B1", "A2", "A1"]),
        ("a:3,a:2,a:1", {}, ["A2"]),
        (" a:?  +\tb:? , c:default\n", {"a": "1", "b": "1"}, ["A1", "B1"]),
        ("a:?+b:?,c:default", {"a": "1"}, ["C"]),
    ],
)
def test_a_rule_evaluates_to_ids(server, rule, attributes, ids):
    kind, passed = new_map(server, rule, KEYS), {f"attr.{name}": value for name, value in attributes.items()}
    assert explain(server.editor, kind, **passed)["ids"] == ids
    found = server.editor.get(f"/maps/{kind}/find", params=passed)
    assert found.json() == ids if ids else refused(found, 404, "explain=true")


def test_explain_says_why_and_alternatives_are_tried_lazily(server):
    reasons = [
        each["reason"] for each in explain(server.editor, new_map(server, "a:?,a:3,a:1,a:2", KEYS))["alternatives"]
    ]
    assert [each.split()[:4] for each in reasons] == [
        ["There", "is", "no", "attribute"],
        ["The", "map", "has", "no"],
        ["The", "map", "has", "a:1."],
        ["Not", "tried,", "since", "an"],
    ]


def test_each_caret_reads_one_level_up(server):
    item, box = server.editor.create(), server.editor.modelled(server.admin.model("qk:primaryType qk:Container"))
    for uri, value in ((item, "0"), (box, "1"), (f"{server.url}/workspaces/default", "2")):
        set_attribute(server.admin, uri, "a", value)
    kinds = [new_map(server, f"{'^' * levels}a:?", {"a:0": "A0", **KEYS}) for levels in range(4)]
    assert [explain(server.editor, kind, uri=item)["ids"] for kind in kinds] == [["A0"], ["A2"], [], []]
    ok(server.editor.add(box, item))
    assert [explain(server.editor, kind, uri=item)["ids"] for kind in kinds] == [["A0"], ["A1"], ["A2"], []]


def test_a_scopes_own_rule_beats_the_default_and_a_map_is_looked_up_backwards(server):
    kind, admin = new_map(server, "a:1", {**KEYS, "b:2": "A1"}), server.admin
    ok(admin.put(f"/maps/{kind}/rules/s", content="a:2 + b:1"))
    assert (explain(admin, kind)["ids"], explain(admin, kind, scope="other")["ids"]) == (["A2", "B1"], ["A1"])
    assert admin.get(f"/maps/{kind}/keys?id=A1").json() == ["a:1", "b:2"]
    assert admin.get(f"/maps/{kind}/rules", params={"rule": "a:2+b:1"}).json() == ["s"]
    refused(admin.put(f"/maps/{kind}/builder", content="os:system"), 400, "input-form")


@pytest.mark.parametrize(
    ("rule", "position"),
    [("", 1), ("a", 2), ("a:", 3), ("a:1,", 5), ("a:1++b:1", 5), ("a:1 b:1", 5), (":a", 1), ("a:??", 4)],
)
def test_a_malformed_rule_is_refused_with_its_position(server, rule, position):
    assert refused(server.admin.put("/maps/m/rules/s", content=rule), 400)["position"] == position


TERMS = st.builds(
    Term, st.text("ab-é", min_size=1), st.none() | st.from_regex(r"[a:/#^][a:/#^?]*", fullmatch=True), st.integers(0, 3)
)


@given(st.lists(st.lists(TERMS, min_size=1).map(tuple), min_size=1).map(tuple), st.text(" \t\n"))
def test_any_rule_is_read_back_whatever_the_spaces(rule, space):
    assert (
        parse_rule(space + spell_rule(rule).replace(",", f"{space},{space}").replace("+", f"{space}+") + space) == rule
    )


@given(st.text("ab:?+,^ "))
def test_any_text_is_a_rule_or_is_refused_at_a_position_in_it(text):
    try:
        rule = parse_rule(text)
    except Malformed as refusal:
        position = refusal.details["position"]
    else:
        position = 1
        assert spell_rule(rule) == text.replace(" ", "")
    assert 1 <= position <= len(text) + 1


def test_the_three_builders_compose(server):
    admin = server.admin
    shapes = """ex:F1 sh:property [ sh:path ex:a ; sh:name "a" ; sh:order 2 ],
            [ sh:path ex:b ; sh:name "b" ; sh:order 1 ] .
        ex:F2 sh:property [ sh:path ex:c ; sh:name "c" ], [ sh:path ex:b ; sh:name "new b" ] .
        ex:Steps qk:steps ( "two" "three" ) ."""
    ok(admin.put_rdf("/shapes/forms", shapes))

    def find(builder, first, second):
        return ok(admin.get(f"/maps/{new_map(server, 'k:1+k:2', {'k:1': first, 'k:2': second}, builder)}/find"))

    form = triples(find("input-form", term("ex:F1"), term("ex:F2")).content)
    orders = {each.subject: each.object.value for each in form if each.predicate.value == term("sh:order")}
    assert {orders[each.subject]: each.object.value for each in form if each.predicate.value == term("sh:name")} == {
        "1": "new b",
        "2": "a",
        "3": "c",
    }
    templates = [
        admin.create(f"<> a ex:Thing ; {more} .") for more in ("ex:a 1, 2 ; ex:b 1", "ex:a 3 ; ex:p [ a ex:Part ]")
    ]
    text = find("item-template", *templates).text
    assert (values(triples(text), "ex:a"), values(triples(text), "ex:b"), server.url in text) == (["3"], ["1"], False)
    assert find("submission-steps", "one, two", term("ex:Steps")).json() == ["one", "two", "three"]
