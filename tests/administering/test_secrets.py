"""Each role against each kind of secret, wherever things are found. Its readers find a secret, and nobody else does."""

from itertools import permutations
from urllib.parse import quote_plus

import pytest

from administering.secretive_site import (
    CONCEPT,
    DETAILS,
    DRAFT,
    FILE_TEXT,
    HIDDEN_LINK,
    HIDDEN_NAME,
    HIDDEN_VALUE,
    LABEL,
    MEMBERS,
    NAMES,
    PRIVATE_LABEL,
    PRIVATE_RELEASE,
    PRIVATE_TAG,
    RENAME,
    SECRETS,
    SURROGATE,
    WITHDRAWN,
    WORKSPACE_TAG,
    Site,
)
from harness import ok, slow_cases, term
from histories.harvesters import sitemap_addresses

UNLISTED = (DRAFT, PRIVATE_RELEASE, WITHDRAWN, RENAME)
"""The secrets whose targets are of the class ex:Unlisted, and are held at the store."""


@pytest.fixture(scope="module")
def site(server):
    site = Site(server)
    for secret in SECRETS:
        secret.add(site, secret)
    return site


@pytest.fixture(params=["anonymous", "reader", "insider", *slow_cases("outsider", "editor", "curator", "admin")])
def role(request):
    return request.param


def hits(site, role, text="", **arguments):
    return {site.name_in(hit["uri"]): hit for hit in site.client(role).search(text, limit=100, **arguments)["hits"]}


def terms(site, role, text="", **arguments):
    """The names of each term's ancestors, and then its own."""
    offered = ok(site.client(role).get("/terms", params={"q": text, "limit": 100, **arguments})).json()["terms"]
    return {site.name_in(found["uri"]): [step["label"] for step in (*found["ancestors"], found)] for found in offered}


def name_for(role, secret):
    return secret.word if role in secret.readers else secret.public_name


def readable(role, secrets):
    return [secret for secret in secrets if role in secret.readers]


def test_a_secret_word_finds_what_has_it_and_what_links_to_that_for_its_readers_alone(site, role):
    for secret in (*NAMES, *DETAILS):
        linked = (secret.kind, secret.specimen) if secret in NAMES else ()
        expected = {secret.holder, *linked, *secret.also_finds} if role in secret.readers else set()
        for text in (secret.word, f"{secret.word[:4]}*"):
            assert set(hits(site, role, text)) == expected, text


def test_excluding_a_secret_word_drops_hits_for_its_readers_alone(site, role):
    holders = {secret.holder for secret in SECRETS}
    for secret in (*NAMES, *DETAILS, HIDDEN_LINK):
        dropped = holders - set(hits(site, role, f"holder -{secret.word}"))
        assert dropped == ({secret.holder} if role in secret.readers else set()), secret


def test_a_hidden_link_does_not_lead_from_a_public_name_to_its_holder(site, role):
    holders = {HIDDEN_LINK.holder} if role in MEMBERS else set()
    assert set(hits(site, role, HIDDEN_LINK.word)) == {"sponsor", *holders}


def test_a_label_in_a_private_workspace_is_found_by_its_members_alone(site, role):
    found = hits(site, role, PRIVATE_LABEL.word)
    if role in PRIVATE_LABEL.readers:
        assert f"{PRIVATE_LABEL.kind}-label" in found
    else:
        assert (found, terms(site, role, PRIVATE_LABEL.word)) == ({}, {})
        assert hits(site, role, "plain")[PRIVATE_LABEL.kind]["label"] == PRIVATE_LABEL.public_name


def test_the_released_name_serves_those_who_cannot_read_the_pending_one(site, role):
    expected = set() if role in RENAME.readers else {RENAME.kind, RENAME.holder, RENAME.specimen}
    assert set(hits(site, role, RENAME.public_name)) == expected


def test_a_snippet_shows_a_secret_to_its_readers_alone(site, role):
    """The public word makes each holder a hit for all, and the others ask for a snippet with the secret."""
    secrets = [*NAMES, *DETAILS, HIDDEN_LINK]
    words = " OR ".join(secret.word for secret in secrets)
    found = hits(site, role, f"holder OR {words}")
    for secret in secrets:
        assert (secret.word in found[secret.holder]["snippet"]) == (role in secret.readers), secret


def test_a_nameless_hit_is_called_after_a_name_that_the_caller_may_read(site, role):
    specimens = hits(site, role, type=term("ex:Specimen"))
    for secret in NAMES:
        name = name_for(role, secret)
        assert specimens[secret.specimen]["label"] == (f"Specimen of {name}" if name else "Specimen")


def test_a_surrogate_has_its_origins_name_for_those_who_may_read_the_origin(site, role):
    label = hits(site, role, type=term("ex:Maker"))[SURROGATE.kind]["label"]
    holder = hits(site, role, "holder")[SURROGATE.holder]["label"]
    assert label == (name_for(role, SURROGATE) or f"Maker of {holder}")


def test_a_secret_word_is_suggested_to_its_readers_alone(site, role):
    for secret in (*NAMES, *DETAILS, PRIVATE_LABEL):
        is_offered = role in secret.readers and secret is not FILE_TEXT  # No word of a file is ever suggested.
        assert site.client(role).search(f"{secret.word}z")["suggestion"] == (secret.word if is_offered else None)


def test_the_facet_of_classes_counts_what_the_caller_may_read(site, role):
    classes = {class_["label"]: class_ for class_ in site.client(role).search()["facets"]["classes"]}
    unlisted = len(readable(role, UNLISTED))
    # The sponsor, the surrogate and the two with a public name. A pending rename moves one of these to the subclass.
    makers = 4 + len(readable(role, (DRAFT, PRIVATE_RELEASE, WITHDRAWN, SURROGATE)))
    subclasses = [(child["label"], child["count"]) for child in classes["Maker"]["children"]]
    assert (classes["Maker"]["count"], subclasses) == (makers, [("Unlisted", unlisted)] if unlisted else [])
    assert classes["Concept"]["count"] == 5 + (role in CONCEPT.readers)
    assert classes.get("Relation", {"count": 0})["count"] == len(readable(role, (PRIVATE_TAG, WORKSPACE_TAG)))


def test_the_facets_of_values_have_the_names_and_counts_that_the_caller_may_read(site, role):
    facets = site.client(role).search()["facets"]["values"]
    found = {
        (facet["property"], site.name_in(value["value"]), value["label"], value["count"])
        for facet in facets
        for value in facet["values"]
        if site.name_in(value["value"]) != PRIVATE_LABEL.kind
    }
    expected = {(term("ex:madeBy"), secret.kind, name, 1) for secret in NAMES if (name := name_for(role, secret))}
    if held := len(readable(role, UNLISTED)):
        expected.add((term("ex:heldAt"), "store", "Store", held))
    if role in MEMBERS:
        expected.add((term("ex:grade"), HIDDEN_VALUE.word, HIDDEN_VALUE.word, 1))
        expected.add((term("ex:paidBy"), "sponsor", "Sponsor", 1))
    assert found == expected


def test_where_matches_only_the_statements_that_the_caller_may_read(site, role):
    def having(property_, value):
        return set(hits(site, role, where=f"{term(property_)} {value}"))

    assert having("ex:heldAt", site.iri("store")) == {secret.kind for secret in readable(role, UNLISTED)}
    assert having("rdf:type", term("ex:Unlisted")) == {secret.kind for secret in readable(role, UNLISTED)}
    for secret, property_, value, expected in (
        (HIDDEN_VALUE, "ex:grade", HIDDEN_VALUE.word, {HIDDEN_VALUE.holder}),
        (HIDDEN_LINK, "ex:paidBy", site.iri("sponsor"), {HIDDEN_LINK.holder}),
        (PRIVATE_TAG, "qk:taggedWith", PRIVATE_TAG.word, {PRIVATE_TAG.holder}),
        (WORKSPACE_TAG, "qk:taggedWith", WORKSPACE_TAG.word, {WORKSPACE_TAG.holder}),
        (RENAME, "dcterms:title", RENAME.word, {RENAME.kind}),
        (SURROGATE, "dcterms:title", SURROGATE.word, {SURROGATE.kind, "origin"}),
    ):
        assert having(property_, value) == (expected if role in secret.readers else set()), secret


def test_terms_offers_a_secret_name_to_its_readers_alone(site, role):
    for secret in (*NAMES, *DETAILS):
        is_offered = role in secret.readers and secret in NAMES and secret is not WITHDRAWN
        expected = {secret.kind, "origin"} if secret is SURROGATE else {secret.kind}
        assert set(terms(site, role, secret.word[:4])) == (expected if is_offered else set()), secret


def test_terms_under_a_class_has_the_resources_that_the_caller_may_read(site, role):
    offered = readable(role, (DRAFT, PRIVATE_RELEASE, RENAME))
    expected = {secret.kind: ["Maker", "Unlisted", secret.word] for secret in offered}
    assert terms(site, role, under=term("ex:Unlisted")) == {term("ex:Unlisted"): ["Maker", "Unlisted"], **expected}


def test_a_concepts_ancestors_are_those_that_the_caller_may_read(site, role):
    in_scheme, under_draft = (terms(site, role, under=site.iri(name)) for name in ("scheme", CONCEPT.kind))
    assert in_scheme["twig"] == ["Scheme", "Top", name_for(role, LABEL), "Twig"]
    if role in CONCEPT.readers:
        assert in_scheme["leaf"] == ["Scheme", "Top", CONCEPT.word, "Leaf"]
        assert set(under_draft) == {CONCEPT.kind, "leaf"}
    else:
        assert (in_scheme["leaf"], CONCEPT.kind in in_scheme, under_draft) == (["Scheme", "Leaf"], False, {})
    assert ("leaf" in terms(site, role, under=site.iri("top"))) == (role in CONCEPT.readers)


def test_the_sitemap_has_the_public_pages_whoever_asks(site, role):
    listed = {site.name_in(address) for address in sitemap_addresses(site.client(role))}
    # The surrogate is a public hit, but its page opens only for those who may read its origin.
    assert listed == {f"{site.base}/", *hits(site, "anonymous")} - {SURROGATE.kind}
    assert {secret.kind for secret in SECRETS} & listed == {secret.kind for secret in SECRETS if secret.public_part}
    assert {secret.holder for secret in SECRETS} <= listed


def assert_shows(site, role, secrets, path, **arguments):
    """The page has the words of these secrets if the role may read them, and of no secret that the role may not."""
    page = ok(site.page(role, path, **arguments)).text.lower()
    shown = {secret.kind for secret in SECRETS if secret.word in page and secret is not HIDDEN_LINK}
    wanted, allowed = ({secret.kind for secret in readable(role, some)} for some in (secrets, SECRETS))
    assert wanted <= shown <= allowed, (path, arguments)


def test_the_home_page_has_the_releases_and_types_that_the_caller_may_read(site, role):
    assert_shows(site, role, [SURROGATE], "/")
    assert ("Unlisted" in site.page(role, "/").text) == bool(readable(role, UNLISTED))


def test_the_search_page_shows_a_secret_to_its_readers_alone(site, role):
    assert_shows(site, role, NAMES, "/ui/search", type=term("ex:Specimen"))
    assert_shows(site, role, [*NAMES, HIDDEN_VALUE], "/ui/search", q="holder")
    for secret in NAMES:
        assert_shows(site, role, [secret], "/ui/search", where=f"{term('ex:madeBy')} {site.iri(secret.kind)}")
    for secret in (*NAMES, *DETAILS):
        page = ok(site.page(role, "/ui/search", q=secret.word)).text
        assert (f"/i/{secret.holder}" in page) == (role in secret.readers), secret


def test_the_pages_of_terms_show_a_secret_to_its_readers_alone(site, role):
    for name, secrets in (
        ("ex:Unlisted", UNLISTED),
        ("ex:Maker", [*UNLISTED, HIDDEN_NAME, SURROGATE]),
        ("ex:Specimen", NAMES),
        ("ex:heldAt", UNLISTED),
    ):
        assert_shows(site, role, secrets, "/ui/term", uri=term(name))
    graded = ok(site.page(role, "/ui/term", uri=term("ex:grade"))).text
    assert (f"/i/{HIDDEN_VALUE.holder}" in graded) == (role in HIDDEN_VALUE.readers)


def test_the_tree_shows_and_counts_what_the_caller_may_read(site, role):
    for secret in (CONCEPT, LABEL):
        assert_shows(site, role, [secret], "/ui/ontology", q=secret.word[:4])
    unlisted = term("ex:Unlisted")
    tree = ok(site.page(role, "/ui/ontology", uri=unlisted)).text
    assert (f"type={quote_plus(unlisted)}" in tree) == bool(readable(role, UNLISTED))


def test_a_resources_page_shows_a_secret_to_its_readers_alone(site, role):
    for secret in (*NAMES, *DETAILS):
        assert_shows(site, role, [] if secret is FILE_TEXT else [secret], f"/i/{secret.holder}")
    for secret in NAMES:
        assert_shows(site, role, [secret], f"/i/{secret.specimen}")
    for name, secrets in (
        ("store", UNLISTED),
        ("top", [CONCEPT, LABEL]),
        ("leaf", [CONCEPT]),
        ("twig", [LABEL]),
        ("scheme", []),
        (PRIVATE_LABEL.kind, [PRIVATE_LABEL]),
        *((secret.kind, [secret]) for secret in (RENAME, HIDDEN_NAME, LABEL)),
    ):
        assert_shows(site, role, secrets, f"/i/{name}")


def test_a_hidden_link_shows_at_either_end_to_its_readers_alone(site, role):
    for one, other in permutations((HIDDEN_LINK.holder, "sponsor")):
        assert (f"/i/{other}" in ok(site.page(role, f"/i/{one}")).text) == (role in HIDDEN_LINK.readers)
