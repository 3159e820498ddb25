"""The sitemap lists the public pages, and robots.txt keeps crawlers to them."""

from urllib.robotparser import RobotFileParser
from xml.etree import ElementTree

import pytest

from harness import ok, refused
from harvesting.records import person, publish

BASE = "https://repo.example.org/lab/repo"


def sitemap(client, base=""):
    """Each file's addresses, with their dates. The `base` is taken off those that are followed."""
    index = ElementTree.fromstring(ok(client.get("/sitemap.xml")).content)
    assert index.tag == "{http://www.sitemaps.org/schemas/sitemap/0.9}sitemapindex"
    files = [ok(client.get(address.text.removeprefix(base))) for address in index.findall(".//{*}loc")]
    return [
        [(page.findtext("{*}loc"), page.findtext("{*}lastmod")) for page in ElementTree.fromstring(file.content)]
        for file in files
    ]


def test_whoever_asks_it_has_just_the_pages_that_open_for_the_public(server):
    admin, closing = server.admin, server.workspace()
    local, foreign = admin.publish(), admin.publish(uri="http://example.org/a?b&c='é'")
    surrogate = publish(server, f"qk:origin <{local}>")
    publish(server, f"qk:origin <{admin.publish(workspace=closing)}>")
    server.workspace(closing, public=False)
    admin.create()
    admin.withdraw(admin.publish())
    admin.model()
    publish(server, f'rdf:subject <{local}> ; rdf:predicate qk:taggedWith ; rdf:object "tag"', "qk:Relation")

    (home, *pages), *further = sitemap(admin)
    assert (home[0], further) == (f"{server.url}/", [])
    answers = [ok(server.anonymous.get(address, headers={"Accept": "text/html"})) for address, _ in pages]
    assert sorted(answer.links["cite-as"]["url"] for answer in answers) == sorted(
        [local, foreign.replace("'", "%27").replace("é", "%C3%A9"), surrogate]
    )
    ok(admin.update(local, insert="<> ex:n 1 ."))
    assert sitemap(server.anonymous) == [[home, *pages]]
    refused(server.anonymous.get("/sitemap-2.xml"), 404, "no file 2")


def test_a_pages_date_is_the_datestamp_of_its_record(server):
    uri = person(server, "Dated")
    record = server.anonymous.get("/oai", params={"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": uri})
    assert dict(sitemap(server.anonymous)[0])[uri] == ElementTree.fromstring(record.content).findtext(".//{*}datestamp")


def test_under_a_path_crawlers_are_led_to_the_pages_and_kept_off_what_has_no_end(start):
    server = start(base_url=BASE)
    uri = server.admin.publish()
    assert [address for address, _ in sitemap(server.anonymous, BASE)[0]] == [f"{BASE}/", uri]
    robots = RobotFileParser()
    robots.parse(ok(server.anonymous.get("/robots.txt")).text.splitlines())
    assert robots.site_maps() == [f"{BASE}/sitemap.xml"]
    for path in (
        "/",
        uri.removeprefix(BASE),
        "/resource?uri=x%3Ay",
        "/files/a.pdf?uri=x%3Ay",
        "/sitemap-1.xml",
        "/oai",
    ):
        assert robots.can_fetch("any", BASE + path), path
    for path in ("/ui/search?type=x%3Ay", "/sparql?query=", "/ui/sparql", "/ui/login?back=%2F", "/repository/export"):
        assert not robots.can_fetch("any", BASE + path), path


@pytest.mark.slow
def test_a_large_site_has_each_page_in_one_of_several_files(start):
    with_small_files = "import quadkeep.services.harvesting.sitemap as s; s.FILE_SIZE = 4; import quadkeep.__main__"
    server = start(program=("-c", with_small_files))
    ok(server.admin.import_("".join(f"ex:r{number} a ex:Thing .\n" for number in range(10)), status="released"))
    files = sitemap(server.anonymous)
    assert [len(file) for file in files] == [1 + 4, 4, 2]
    assert len({address for file in files for address, _ in file}) == 1 + 10
