"""On a site of its own, an owner makes collections possible without writing a model."""

from lxml import html

from forms.filling import Page
from harness import ok, term
from owning.pages import words

MODELS = "/ui/admin/models"


def add(server, **form):
    """The model's IRI, as New offers it to an editor."""
    ok(server.admin.post(MODELS, data=form), 303)
    (iri,) = html.fromstring(ok(server.editor.get("/ui/new")).text).xpath(
        "//option[. = $name]/@value", name=form["name"]
    )
    return iri


def test_a_collection_has_ordered_members_that_are_released_with_it(server):
    model = add(server, name="<b>Kit</b>", kind="container", ordered="on", along="on")
    assert "<b>Kit</b> collection · ordered" in words(server.admin.get(MODELS))
    kit = (
        Page.open(server.editor, type=term("ex:Kit"), model=model, workspace="default")
        .fill("Name", "Kit")
        .press("Save")
    )
    first, second = (server.editor.create("<> a ex:Tube .") for _ in range(2))
    for member in (second, first):
        ok(server.editor.add(kit.uri, member, position=1))
    server.curator.release(kit.uri)
    assert server.anonymous.members(kit.uri) == [first, second]


def test_a_table_of_contents_can_be_made_once_it_has_a_model(server):
    series = server.editor.create(f"<> a ex:Series ; qk:contentModel <{add(server, name='Series')}> .")
    assert "under Admin, Content models" in Page.open(server.editor, "/ui/manage/contents", uri=series).text
    add(server, name="Contents", kind="table of contents", ordered="on")
    assert Page.open(server.editor, "/ui/manage/contents", uri=series).press("Make it").status == 200


def test_a_name_must_be_given_and_tell_the_models_apart(server):
    add(server, name="Box")
    for name, status, cause in ((" ", 400, "Give the content model a name."), ("box", 409, "is called 'box' already")):
        assert cause in words(ok(server.admin.post(MODELS, data={"name": name}), status))
