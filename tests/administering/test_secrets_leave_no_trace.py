"""Those who may read no secret get the same bytes before and after the secrets are added, in whatever they ask."""

import pytest

from administering.secretive_site import SECRETS, Site
from harness import term

pytestmark = pytest.mark.slow

BASE = "http://repo.example.org"
"""IRIs decide the order of equal hits, so they are the same in each run."""
STRANGERS = ("anonymous", "outsider")
AS_PAGE = {"format": "text/html"}
CLASSES = [term(f"ex:{name}") for name in ("Thing", "Maker", "Unlisted", "Specimen")]


def searches(site):
    """Each request is a path and its arguments."""
    yield from (("/search", {"q": text}) for text in ("", "holder", "maker", "unlisted", "store", "top", "former"))
    yield from (("/search", {"type": class_}) for class_ in CLASSES)
    yield from (("/terms", {"under": parent}) for parent in (*CLASSES, site.iri("scheme"), site.iri("top")))
    yield "/terms", {}
    yield "/search", {"where": f"{term('ex:heldAt')} {site.iri('store')}"}
    yield "/search", {"where": f"{term('ex:paidBy')} {site.iri('sponsor')}"}
    for secret in SECRETS:
        word = secret.word
        for text in (word, f"{word[:2]}*", f"{word}z", f"holder OR {word}", f"holder -{word}"):
            yield "/search", {"q": text}
        for property_ in ("qk:taggedWith", "ex:grade", "dcterms:title"):
            yield "/search", {"where": f"{term(property_)} {word}"}
        yield "/search", {"where": f"{term('ex:madeBy')} {site.iri(secret.kind)}"}
        yield "/terms", {"q": word[:2]}
        yield "/terms", {"under": site.iri(secret.kind)}


def dated(site):
    """The requests whose answers may show when something was released: the sitemap and the pages."""
    yield from ((path, {}) for path in ("/sitemap.xml", "/sitemap-1.xml", "/", "/ui/ontology"))
    yield from ((path, {"sort": "modified"}) for path in ("/search", "/ui/search"))
    yield from (("/ui/search", {"q": text}) for text in ("", "holder", "maker"))
    for iri in (*CLASSES, term("ex:madeBy"), term("ex:heldAt")):
        yield "/ui/term", {"uri": iri}
    yield from (("/ui/ontology", {"uri": class_}) for class_ in CLASSES)
    yield from ((f"/i/{name}", AS_PAGE) for name in ("store", "sponsor", "scheme", "top", "leaf", "twig"))
    for secret in SECRETS:
        yield from (("/ui/search", {"q": text}) for text in (secret.word, f"{secret.word}z"))
        yield "/ui/ontology", {"q": secret.word[:2]}
        yield "/ui/term", {"uri": site.iri(secret.kind)}
        yield from ((f"/i/{name}", AS_PAGE) for name in (secret.kind, secret.holder, secret.specimen))


def answers(site, requests):
    given = {}
    for path, arguments in requests:
        for role in STRANGERS:
            response = site.client(role).get(path, params={**arguments, "limit": 100})
            given[role, str(response.url)] = [
                response.status_code,
                response.headers.get("ETag"),
                *response.text.split("\n"),
            ]
    return given


def assert_same(before, after):
    for request, answer in before.items():
        assert after[request] == answer, request


def test_no_answer_to_a_stranger_changes_when_secrets_are_added(start):
    site = Site(start(base_url=BASE).furnish(), BASE)
    before = answers(site, searches(site))
    assert {status for status, *_ in before.values()} == {200}
    for secret in SECRETS:
        if secret.is_announced:
            secret.add(site, secret)
    assert_same(before, answers(site, searches(site)))

    before |= answers(site, dated(site))
    for secret in SECRETS:
        if not secret.is_announced:
            secret.add(site, secret)
    assert_same(before, answers(site, [*searches(site), *dated(site)]))
    for secret in SECRETS:
        assert site.admin.found(secret.word), f"{secret} was not added."
