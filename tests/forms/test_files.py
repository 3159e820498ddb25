"""Files in a form."""

import gzip
import io
import zipfile

import pytest

from forms.filling import Page
from harness import ok, pdf, values
from quadkeep import bundled


def waiting(site):
    return set((site.data / "scratch").glob("waiting-*"))


def test_a_chosen_file_survives_an_error_and_an_added_row_and_the_first_save_is_version_1(site, new):
    before = waiting(site)
    page = new("ex:Scope").attach("a.txt", b"first").press("Save")
    assert (page.status, "a.txt" in page.text) == (422, True)
    page = page.attach("b.txt", b"second").attach("c.txt", b"third").press("Add lens").press("Leave out c.txt")
    page.fill("Name", "Scope").attach("d.txt", b"fourth").press("Save")
    got = site.editor.read(page.uri)
    assert (values(got, "qk:version"), values(got, "qk:name")) == (["1"], ["a.txt", "b.txt", "d.txt"])
    assert (site.editor.download(page.uri, "a.txt").content, waiting(site)) == (b"first", before)


def test_fields_and_files_are_saved_as_one_version_or_not_at_all(site):
    rule = '[ qk:category "text" ; qk:mediaType "text/plain" ]'
    uri = site.editor.modelled(site.admin.model(f"qk:primaryType qk:Item ; qk:componentRule {rule}"), 'rdfs:label "A"')
    ok(site.editor.upload(uri, "old.txt", b"old"))
    before = site.editor.read(uri)
    page = Page.open(site.editor, uri=uri).fill("Name", "B").tick("Remove old.txt").attach("new.txt", b"new")
    page = page.attach("wrong.pdf", pdf("no")).press("Save")
    assert (page.status, site.editor.read(uri)) == (422, before)
    page.press("Leave out wrong.pdf").press("Save")
    got = site.editor.read(uri)
    assert [values(got, name) for name in ("qk:version", "rdfs:label", "qk:name")] == [["3"], ["B"], ["new.txt"]]


def test_a_waiting_file_is_only_its_owners_and_its_loss_is_told(site, new):
    page = new("ex:Device").attach("mine.txt", b"mine").press("Save").fill("Name", "Device")
    other = page.press("Save", client=site.curator)
    assert (other.status, "Choose mine.txt again" in other.text) == (422, True)
    assert page.press("Save").status == 200


def test_a_users_oldest_waiting_file_makes_way_at_the_limit(new):
    first = new("ex:Device").attach("first.bin", bytes(1_500_000)).press("Save")
    new("ex:Device").attach("second.bin", bytes(1_500_000)).press("Save").press("Leave out second.bin")
    assert "Choose first.bin again" in first.fill("Name", "Device").press("Save").text


@pytest.mark.slow
def test_a_restart_loses_a_waiting_file_with_a_message_and_keeps_what_was_typed(start):
    server = start()
    page = Page.open(server.admin, type="http://example.org/Thing", workspace="default")
    page = page.attach("lost.txt", b"lost").press("Save").fill("Name", "Typed")
    server.restart()
    page = page.press("Save", client=server.admin)
    assert ("Choose lost.txt again" in page.text, page.values("Name"), waiting(server)) == (True, ["Typed"], set())


def test_the_media_type_comes_from_the_content_and_the_name(site, new):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr("[Content_Types].xml", "<Types/>")
    files = {
        "paper.txt": (pdf("text"), "application/pdf"),
        "picture.jpg": ((bundled.DEMO / "endosomes.png").read_bytes(), "image/png"),
        "table.csv": (b"BMI,age\n22,30\n", "text/csv"),
        "data.ttl": (b"<a> <b> <c> .", "text/turtle"),
        "not-a.pdf": (b"Just words.", "text/plain"),
        "map.gb": (b"LOCUS pUC19", "text/plain"),
        "reads.tar.gz": (gzip.compress(b"ACGT"), "application/gzip"),
        "all.zip": (archive.getvalue(), "application/zip"),
        "text.docx": (archive.getvalue(), "application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
        "noise.png": (b"\x01\x02\x03\x04\x05", "application/octet-stream"),
    }
    page = new("ex:Device").fill("Name", "Device")
    for name, (content, _) in files.items():
        page.attach(name, content, "application/vnd.ms-excel")
    page.press("Save")
    served = {name: site.editor.download(page.uri, name).headers["Content-Type"].split(";")[0] for name in files}
    assert served == {name: media_type for name, (_, media_type) in files.items()}
