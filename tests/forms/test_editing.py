"""Editing shows every value, and a save writes only what was changed."""

import pytest

from forms.filling import Page
from harness import canonical, content, ok, term, turtle, values

ODD = r"""<> a ex:Device, owl:NamedIndividual ; rdfs:label "Odd"@en-GB, " two\r\nlines "@nl ; ex:price 1.50 ;
    ex:old "007" ; ex:empty "" ; ex:flag "1"^^xsd:boolean ; ex:day "2020-02-30Z"^^ex:custom ; ex:nul "a\u0000b" ;
    ex:none () ; ex:blank [] ; ex:nested ( 1 ( 2 ) [ ex:a 3 ] ) ; ex:one _:shared ; ex:two _:shared ; ex:self <> .
    _:shared ex:loop _:shared ; ex:deep [ ex:deeper [ a ex:Part ; ex:deepest "bottom" ] ] ."""


def edit(site, text):
    return Page.open(site.editor, uri=site.editor.create(text))


def assert_says(site, uri, text):
    assert canonical(content(site.editor.read(uri))) == canonical(turtle(text, base=uri))


def test_every_value_shows_and_an_untouched_save_changes_nothing(site):
    page = edit(site, ODD)
    before = site.editor.read(page.uri)
    assert (page.values("Old code"), page.values("Deepest"), page.values("A")) == (["007"], ["bottom"], ["3"])
    assert "no new version" in page.press("Add another price").press("Save").text
    assert site.editor.read(page.uri) == before


def test_a_changed_value_keeps_its_language_and_datatype_and_a_new_one_follows_its_fellows(site):
    page = edit(site, '<> a ex:Thing ; ex:word "Haus"@de ; ex:year "1999"^^xsd:gYear .')
    page = page.fill("Word", "Hof").fill("Year", "2000").press("Add another year").fill("Year", "soon", 1).press("Save")
    assert "Write it like 2026." in page.text
    page.fill("Year", "2001", 1).press("Save")
    assert_says(site, page.uri, '<> a ex:Thing ; ex:word "Hof"@de ; ex:year "2000"^^xsd:gYear, "2001"^^xsd:gYear .')


def test_a_usual_property_and_a_part_like_the_others_can_be_added(site):
    page = edit(site, "<> a ex:Era ; ex:start [ a ex:Instant ; ex:years 5.0 ] .")
    page = page.set("property", term("dcterms:source")).press("Add it").fill("Source", "A chart")
    page.press("Add start").fill("Years", "6.5", 1).press("Save")
    parts = "[ a ex:Instant ; ex:years 5.0 ], [ a ex:Instant ; ex:years 6.5 ]"
    assert_says(site, page.uri, f'<> a ex:Era ; dcterms:source "A chart" ; ex:start {parts} .')


def test_a_list_is_reordered_extended_and_shortened(site):
    page = edit(site, '<> a ex:Thing ; ex:author ( "a" "b" [ rdfs:label "c" ] "d" ) .')
    page = page.press("Move Author 3 up").press("Remove Author 1").press("Move Author 2 down")
    page.press("Add another author").fill("Author", "e", -1).press("Save")
    assert_says(site, page.uri, '<> a ex:Thing ; ex:author ( [ rdfs:label "c" ] "d" "b" "e" ) .')
    page = Page.open(site.editor, uri=page.uri).press("Remove this author").press("Remove Author 3")
    page.press("Save")
    assert_says(site, page.uri, '<> a ex:Thing ; ex:author ( "d" "b" ) .')


def test_a_list_of_lists_is_extended(site):
    page = edit(site, "<> a ex:Thing ; ex:row ( ( 1 ) ) .")
    page.press("Add row").fill("Row", "two", -1).press("Save")
    assert_says(site, page.uri, '<> a ex:Thing ; ex:row ( ( 1 ) ( "two" ) ) .')


def test_a_part_goes_with_its_last_link(site):
    page = edit(
        site, "<> a ex:Thing ; ex:one _:p ; ex:two _:p ; ex:lens [ a ex:Lens ; ex:in [ ex:a 1 ] ] . _:p ex:a 2 ."
    )
    page.press("Remove this one").press("Remove this lens").press("Save")
    assert_says(site, page.uri, "<> a ex:Thing ; ex:two [ ex:a 2 ] .")


def test_the_type_can_be_changed_and_what_was_filled_in_stays(site):
    page = edit(site, '<> a ex:Device ; rdfs:label "X" ; ex:price 1.0 .').fill("Method", "Imaging")
    page = page.fill("Type", "Laboratory").press("Update the fields to this type")
    assert ("Motto" in page.labels, "Made by" in page.labels) == (True, False)
    page.press("Save")
    assert_says(site, page.uri, '<> a ex:Lab ; rdfs:label "X" ; ex:price 1.0 ; ex:method ex:Imaging .')
    assert site.editor.get("/attributes/workspace/type", params={"uri": page.uri}).text == term("ex:Lab")
    assert Page.open(site.editor, uri=page.uri).fill("Type", term("ex:Optical")).press("Save").status == 422


def test_the_warnings_of_a_save_are_shown_to_whoever_saved(site):
    saved = edit(site, "<> a ex:Device .").fill("Name", "Bell \x07").press("Save")
    assert "cannot be read as RDF/XML" in saved.text
    assert "cannot be read" not in Page.open(site.curator, saved.url.path, **saved.url.params).text


def test_a_stale_save_leaves_a_list_that_only_the_other_user_changed(site):
    page = edit(site, '<> a ex:Book ; ex:author ( "a" "b" ) .')
    Page.open(site.curator, uri=page.uri).press("Move Author 2 up").press("Save")
    page = page.fill("Name", "Mine").press("Save")
    assert page.status == 412
    page.press("Save")
    assert_says(site, page.uri, '<> a ex:Book ; rdfs:label "Mine" ; ex:author ( "b" "a" ) .')


def test_what_was_typed_is_kept_when_the_resource_has_been_submitted_meanwhile(site):
    page = edit(site, "<> a ex:Device .")
    ok(site.curator.push(page.uri, "submit"))
    page = page.fill("Name", "Too late").press("Save")
    assert (page.status, page.values("Name"), "while it is submitted" in page.text) == (403, ["Too late"], True)


@pytest.mark.slow
def test_any_number_of_values_shows_at_any_depth_and_any_one_can_be_edited(site):
    many = ", ".join(f'"v{number:05}"' for number in range(10_000))
    chain = "".join(f'_:n{number} ex:next _:n{number + 1} ; ex:level "l{number}" .' for number in range(2000))
    items = " ".join(f'"i{number}"' for number in range(3000))
    page = edit(site, f"<> a ex:Thing ; ex:many {many} ; ex:chain _:n0 ; ex:order ( {items} ) . {chain}")
    assert all(text in page.text for text in ("v09999", "l1999", "i2999"))
    before = content(site.editor.read(page.uri))
    assert "no new version" in page.press("Save").text
    saved = page.press("Edit Many 10000").fill("Many", "last", -1).press("Move Order 2 up").press("Save")
    after = content(site.editor.read(page.uri))
    assert (saved.status, len(after - before), len(before - after)) == (200, 3, 3)
    assert values(after - before, "ex:many") == ["last"]
    assert site.editor.get("/ui/edit", params={"copy": page.uri}).status_code == 413
    ok(site.editor.update(page.uri, delete="<> repo:MatchAnything repo:MatchAnything ."))


def swap(page):
    return page.press("Move Author 2 up")


def append(text):
    return lambda page: page.press("Add another author").fill("Author", text, -1)


@pytest.mark.parametrize(
    ("mine", "theirs", "merged"),
    [
        (swap, lambda page: swap(append("c")(page).press("Move Author 3 up")), "cba"),
        (lambda page: page.fill("Author", "A"), lambda page: page.fill("Author", "B", 1), "AB"),
        (append("c"), lambda page: page.press("Remove Author 1"), "bc"),
        (lambda page: page.fill("Author", "A"), swap, "bA"),
        (swap, append("c"), "bca"),
        (append("c"), lambda page: page.press("Remove Author 1").press("Remove Author 1"), "c"),
    ],
)
def test_two_users_changes_to_one_list_are_merged(site, mine, theirs, merged):
    page = mine(edit(site, '<> a ex:Book ; ex:author ( "a" "b" ) .'))
    theirs(Page.open(site.curator, uri=page.uri)).press("Save")
    page = page.press("Save")
    assert (page.status, page.values("Author")) == (412, list(merged))
    page.press("Save")
    assert_says(site, page.uri, f"<> a ex:Book ; ex:author ( {' '.join(map(repr, merged))} ) .")


def test_a_stale_form_follows_what_was_rewritten_through_the_api(site):
    page = edit(site, '<> a ex:Book ; ex:word "old" ; ex:author ( "a" "b" ) .').fill("Author", "A")
    rewritten = '<> a ex:Book ; ex:word "new" ; ex:author ( "a" "c" "b" ) .'
    ok(site.curator.update(page.uri, delete="<> repo:MatchAnything repo:MatchAnything .", insert=rewritten))
    page = page.press("Move Author 2 up").press("Save")
    assert (page.status, page.values("Word")) == (412, ["new"])
    page.press("Save")
    assert_says(site, page.uri, '<> a ex:Book ; ex:word "new" ; ex:author ( "b" "A" "c" ) .')


@pytest.mark.parametrize("how", ["uri", "copy"])
def test_a_shared_part_moves_to_its_other_link_with_what_was_typed(site, how):
    named = '<> a ex:Thing ; rdfs:label "x" ; ex:two _:q . _:q ex:back _:p . _:p ex:next _:q'
    uri = site.editor.create(f'{named} ; ex:word "old" . <> ex:one _:p .')
    page = Page.open(site.editor, **{how: uri}).fill("Word", "new").press("Remove this one")
    assert page.values("Word") == ["new"]
    page.press("Save")
    assert_says(site, page.uri, f'{named} ; ex:word "new" .')


def test_a_copy_says_all_that_its_original_says(site):
    invisible, secret = site.editor.create(r'<> a ex:Thing ; rdfs:label "\uFEFF" .'), site.workspace(public=False)
    unreadable = site.admin.publish('<> a ex:Thing ; rdfs:label "Secret" .', workspace=secret)
    text = f"""{ODD.replace("ex:Part", "ex:Bit")} <> ex:see <{invisible}>, <{unreadable}> ; ex:odd [ a [ ex:a 1 ] ] ;
        ex:typed [ a rdf:List ; rdf:first 1 ; rdf:rest () ], [ rdf:first 2 ; rdf:rest () ; ex:kind rdf:List ] ."""
    page = Page.open(site.editor, copy=site.editor.create(text))
    assert ("You cannot see what this links to" in page.text, unreadable in page.values("Compare")) == (True, True)
    page.press("Save")
    assert_says(site, page.uri, text)
    again = page.press("Save")
    assert (again.status, "saved once already" in again.text) == (409, True)


def test_a_new_language_leaves_the_text_as_it_is_and_a_part_can_lose_its_type(site):
    page = edit(site, r'<> a ex:Thing ; ex:word "a\r\nb"@en ; ex:part [ a ex:Bit ; ex:a 1 ] .')
    page.set(page.inputs("Word")[0].name + ".language", "de").fill("Type", "", 1).press("Save")
    assert_says(site, page.uri, r'<> a ex:Thing ; ex:word "a\r\nb"@de ; ex:part [ ex:a 1 ] .')
