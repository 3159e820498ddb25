"""Which words match, and what else can be typed into /search."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import ok, pdf, refused, term

TEXTS = {
    "antibodies": '"Two antibodies, a virus and some mice"@en',
    "analysis": '"An analysis of one larva"',
    "organ": '"A pipe organ"',
    "häuser": '"Alte Häuser"@de',
    "chevaux": '"Les chevaux"@fr',
    "informações": '"Informações gerais"@pt-BR',
    "il-6": '"Blocks IL-6 in T-cells"',
    "il7": '"Recombinant IL7"',
    "il-60": '"Unrelated to IL-60"',
    "egfp": '"pEGFP-N1"',
    "lower egfp": '"Tg(sox10:egfp)"',
    "chinese": '"抗GFP抗体"@zh',
    "japanese": '"東京大学のジュラ紀"@ja',
    "thai": '"ห้องสมุดมหาวิทยาลัย"@th',
    "hindi": '"हिन्दी पुस्तकालय"@hi',
    "laboratory": '"LABORATORY notes of a laboratory"',
    "doi": '"See doi:10.1234/Ab.c5, which says so."',
    "orcid": "<https://orcid.org/0000-0002-1825-0097>",
    "isbn": '"978-3-16-148410-0"',
    "taxon": "obo:NCBITaxon_10090",
    "apostrophe": '"Named after O\u2019Neill"',
    "freezer": '"The -80 freezer"',
}
GFP = {"egfp", "lower egfp", "chinese"}


@pytest.fixture(scope="module")
def found(server):
    lines = (f"<x:{number}> a ex:Text ; ex:n {text} ." for number, text in enumerate(TEXTS.values()))
    ok(server.curator.import_(" ".join(lines), status="released"))
    names = {f"x:{number}": name for number, name in enumerate(TEXTS)}
    return lambda text: {names[uri] for uri in server.anonymous.found(text, type="http://example.org/Text", limit=99)}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("oneill", {"apostrophe"}),
        ("O'Neill", {"apostrophe"}),
        ("じゅら", {"japanese"}),
        *((word, {"antibodies"}) for word in ("antibody", "viruses", "mouse")),
        *((word, {"analysis"}) for word in ("analyses", "larvae")),
        ('"antibody"', set()),
        ("organs", {"organ"}),
        ("organism", set()),
        ("Haus", {"häuser"}),
        ("cheval", {"chevaux"}),
        ("informação", {"informações"}),
        *((word, {"il-6"}) for word in ("IL6", "il-6", "IL 6", "t-cell", "tcells")),
        *((word, {"il7"}) for word in ("IL-7", "IL7", "ＩＬ７")),  # noqa: RUF001
        ("il-6*", {"il-6", "il-60"}),
        ("GFP", GFP),
        ("gfp", GFP),
        ("rat", set()),
        *((word, {"chinese"}) for word in ("抗体", "抗GFP抗体", "GFP抗体")),
        *((word, {"japanese"}) for word in ("東京", "大学", "ジュラ")),
        *((word, set()) for word in ("京東", "シュラ")),
        ("มหาวิทยาลัย", {"thai"}),
        ("पुस्तकालय", {"hindi"}),
        ("पुस", set()),
        *((word, {"doi"}) for word in ("10.1234/ab.c5", "DOI:10.1234/Ab.c5", "https://doi.org/10.1234%2FAb.c5")),
        ("10.1234/ab.c6", set()),
        *((word, {"orcid"}) for word in ("0000-0002-1825-0097", "orcid.org/0000-0002-1825-0097")),
        ("9783161484100", {"isbn"}),
        *((word, {"taxon"}) for word in ("NCBITaxon_10090", "NCBITaxon:10090")),
        ("http://purl.obolibrary.org/obo/NCBITaxon_10090", {"taxon"}),
        ("organ OR larva OR nothing", {"organ", "analysis"}),
        ("pipe organ OR larva", {"organ"}),
        ("organ or larva", set()),
        ("gfp -sox10", GFP - {"lower egfp"}),
        ('gfp -"pEGFP N1"', GFP - {"egfp"}),
        ("-gfp", set(TEXTS) - GFP),
        ("-80 freezer", {"freezer"}),
        ("\u201cpipe organ\u201d", {"organ"}),
    ],
)
def test_words_match_as_people_expect(found, typed, expected):
    assert found(typed) == expected


def test_a_prefix_has_every_completion(server):
    lines = (f'<x:many{number}> a ex:Thing ; ex:n "lot zq{number:x}x" .' for number in range(120))
    ok(server.curator.import_(" ".join(lines), status="released"))
    assert [server.anonymous.search(text)["total"] for text in ("zq*", "lot-zq*", "lot/zq*")] == [120] * 3


def test_a_persistent_identifier_is_found_in_any_spelling(server):
    uri = server.curator.create()
    ok(server.curator.post("/pid", data={"uri": uri, "pid": "doi:10.5555/kea-1"}))
    server.curator.release(uri)
    for spelling in ("10.5555/kea-1", "doi:10.5555/KEA-1", "https://dx.doi.org/10.5555/kea-1", uri):
        assert server.anonymous.found(spelling) == [uri]


def test_a_search_without_hits_offers_a_spelling_that_has_some(server):
    server.curator.publish('<> a ex:Thing ; rdfs:label "Spectrometer" ; rdfs:comment "With a cryostat." .')
    suggestions = {
        "spectrometr": "spectrometer",
        "Zpectromter cryostat": "spectrometer cryostat",
        "crostat spectrometer": "cryostat spectrometer",
        "spectrometer": None,
        "spectrometr organ": None,
        "xylophone": None,
    }
    assert {text: server.anonymous.search(text)["suggestion"] for text in suggestions} == suggestions


def test_a_snippet_shows_where_the_words_are(server):
    long = "Filler. " * 400 + "The tuatara basks at noon. " + "More filler. " * 400
    uri = server.curator.create(
        f'<> a ex:Thing ; rdfs:label "Reptiles" ; rdfs:comment "{long}" ; ex:foundAt "Takapourewa" .'
    )
    ok(server.curator.upload(uri, "notes.pdf", pdf("Skinks share the burrows."), "application/pdf"))
    server.curator.release(uri)

    def snippet(text):
        (hit,) = server.anonymous.search(text)["hits"]
        return hit["snippet"]

    assert "The tuatara basks at noon." in snippet("tuataras")
    assert len(snippet("tuataras")) < 210
    assert snippet("takapourewa") == "Found at: Takapourewa"
    assert snippet("reptiles skink") == "notes.pdf: Skinks share the burrows."
    assert snippet("reptiles").startswith("Filler. Filler.")


def test_a_snippet_shows_the_identifier_that_was_sought(server):
    ok(server.admin.put_rdf("/ontologies/gauges", 'obo:OBI_0400169 rdfs:label "Gauge" .'))
    server.curator.publish("""<> a obo:OBI_0400169 ; rdfs:label "Tides" ; rdfs:comment "Measured on 2021-7-1." ;
        ex:report "doi:10.5555/tide.2021-7" ; ex:data <https://doi.org/10.5555/ebb.7> .""")
    snippets = {
        "10.5555/tide.2021-7": "Report: doi:10.5555/tide.2021-7",
        "doi:10.5555/ebb.7": "Data: https://doi.org/10.5555/ebb.7",
        "OBI:0400169": f"Type: Gauge ({term('obo:OBI_0400169')})",
    }
    assert {text: server.anonymous.search(text)["hits"][0]["snippet"] for text in snippets} == snippets


def test_hits_come_by_relevance_by_name_or_latest_first(server):
    labels = ("Weka 10", "Émeu and weka", "weka", "Weka 9")
    made = [server.curator.publish(f'<> a ex:Thing ; rdfs:label "{label}" .') for label in labels]
    mention = server.curator.publish('<> a ex:Thing ; rdfs:label "A note" ; ex:n "weka" .')
    assert server.anonymous.found("weka") == [made[2], made[3], made[0], made[1], mention]
    assert server.anonymous.found("weka", sort="name") == [mention, made[1], made[2], made[3], made[0]]
    assert server.anonymous.found("weka", sort="modified") == [mention, *made[::-1]]
    refused(server.anonymous.get("/search", params={"sort": "size"}), 400, "relevance")


@settings(max_examples=60)
@given(
    st.lists(
        st.sampled_from([*'-"*~#%^=_ :/\\.', " OR ", "a", "é", "抗", "\u0301", "ß", "İ", "9", "x" * 300]), max_size=8
    )
)
def test_no_text_makes_a_search_fail(server, pieces):
    text = "".join(pieces)[:1000]
    assert server.anonymous.search(text)["total"] >= 0
    assert len(server.anonymous.terms(text)) <= 20
