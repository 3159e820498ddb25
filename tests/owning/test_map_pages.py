"""Resource maps are edited and tried out by names."""

import pytest
from lxml import html

from harness import ok, term
from owning.pages import press, words

MAPS = "/ui/admin/maps"


@pytest.fixture(scope="module")
def admin(server):
    classes = 'ex:Scope a owl:Class ; rdfs:label "Microscope" . ex:Lens a owl:Class ; rdfs:label "Microscope lens" .'
    ok(server.admin.put_rdf("/ontologies/optics", classes))
    ok(server.admin.put_rdf("/shapes/forms", 'ex:S rdfs:label "Short form" ; sh:property [ sh:path ex:n ] .'))
    return server.admin


def test_an_entry_and_a_rule_are_set_tried_and_removed_by_name(admin):
    (form,) = html.fromstring(admin.get(MAPS).text).xpath("//option[. = 'Short form']/@value")
    ok(admin.post(MAPS, data={"do": "key", "type": "microscope", "id": form}), 303)
    assert "There is no rule, so no entry is used." in words(admin.get(MAPS))
    ok(press(admin, admin.get(MAPS), "Save the rule"), 303)
    whole = admin.get("/maps/input-form").json()
    assert (whole["keys"], whole["rules"]) == ({f"type:{term('ex:Scope')}": form}, {"default": "type:?,collection:?"})

    assert "It gets Short form." in words(
        admin.get(MAPS, params={"try_type": "Microscope", "try_workspace": "default"})
    )
    missed = admin.get(MAPS, params={"try_type": "Microscope lens", "try_workspace": "default"})
    assert "no entry for the type “Microscope lens”." in words(missed)
    assert "no entry for the workspace “Default workspace”." in words(missed)

    ok(press(admin, missed, "Delete the entry for the type “Microscope”"), 303)
    ok(press(admin, missed, "Delete the rule"), 303)
    assert admin.get("/maps/input-form").json() == {"keys": {}, "rules": {}, "builder": None}


def test_a_template_is_chosen_by_its_name(admin):
    template = admin.create('<> a ex:Scope ; rdfs:label "Standard microscope" .')
    form = {"do": "key", "in_workspace": "default", "template": "Standard microscope"}
    ok(admin.post(f"{MAPS}?kind=item-template", data=form), 303)
    assert admin.get("/maps/item-template").json()["keys"] == {"collection:default": template}


@pytest.mark.parametrize(
    ("form", "said", "kept"),
    [
        ({"do": "key", "type": "Micro", "id": "a, b"}, "Choose which “Micro” you mean", "a, b"),
        ({"do": "key", "type": "Microscope", "in_workspace": "default", "id": "a"}, "just one", "Microscope"),
        ({"do": "rule", "own_rule": "type:?,"}, "At position 8", "type:?,"),
    ],
)
def test_a_refusal_shows_with_what_was_typed(admin, form, said, kept):
    page = ok(admin.post(f"{MAPS}?kind=submission-steps", data=form), 400)
    assert (said in words(page), f'value="{kept}"' in page.text) == (True, True)
