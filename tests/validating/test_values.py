"""Each value constraint gives the Recommendation's verdict, and none holds the server."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import fresh_iri, ok, refused

YEAR = "<http://www.w3.org/2001/XMLSchema#gYear>"
# A constraint, the values that it accepts, and those that it refuses.
VERDICTS = [
    ('sh:minInclusive "1900"^^xsd:gYear', '"2020"^^xsd:gYear, "12020"^^xsd:gYear', '"-2020"^^xsd:gYear, 2020, "2020"'),
    (
        'sh:maxInclusive "2020-01-01T00:00:00Z"^^xsd:dateTime',
        '"2020-01-01T01:00:00+01:00"^^xsd:dateTime, "2019-12-31T24:00:00Z"^^xsd:dateTime',
        '"2999-01-01"^^xsd:date, "2020-01-01T00:00:00"^^xsd:dateTime',
    ),
    ('sh:maxInclusive "P2Y"^^xsd:duration', '"P24M"^^xsd:duration', '"P10Y"^^xsd:duration, "P731D"^^xsd:duration'),
    ('sh:minInclusive "-0500-01-01"^^xsd:date', '"-0044-03-15"^^xsd:date', '"-0900-01-01"^^xsd:date'),
    ("sh:maxExclusive 1e30", '100000000000000000000, "-INF"^^xsd:float', '"NaN"^^xsd:double, "300"^^xsd:byte, true'),
    ("sh:minExclusive 0.1", "0.1000000000000000000001", '0.10, "0.1"^^xsd:float, 1e-1, ex:a, []'),
    ('sh:languageIn ("zh-Hant" "en")', '"x"@zh-Hant-TW, "x"@en-GB', '"x"@zh, "x"@eng, "x"'),
    (r'sh:pattern "^\\p{L}+$"', '"Zoë", "Zoë"@de', r'"Zoë 2", "Zoe\n", []'),
    ('sh:pattern "^([A-Za-z]+ ?)+$"', '"Annual report"', '"Annual report of the city museums and of their friends."'),
    (r'sh:pattern "^[a-z-[aeiou]]\\s\\i$"', '"b _"', r'"a _", "- _", "b\u00a0_", "b 1"'),
    (r'sh:pattern "^(?!x)(\\w)\\1$"', '"aa", "__"', '"xx", "ab"'),
    ('sh:pattern "a.b" ; sh:flags "qi"', '"A.B"', '"axb"'),
    ('sh:pattern "^a . b$" ; sh:flags "sx"', r'"a\nb"', '"a . b"'),
    (r'sh:pattern "^é.u0022$"', r'"é\\u0022"', r'"é\""'),
    ("sh:minLength 0", '"", ex:a', "[]"),
    (
        "sh:datatype xsd:unsignedLong",
        '"18446744073709551615"^^xsd:unsignedLong',
        '"18446744073709551616"^^xsd:unsignedLong',
    ),
    ("sh:datatype xsd:gMonthDay", '"--02-29"^^xsd:gMonthDay', '"--02-30"^^xsd:gMonthDay'),
    ("sh:datatype xsd:duration", '"-PT1.5S"^^xsd:duration', '"P1W"^^xsd:duration, "PT"^^xsd:duration'),
    ("sh:datatype xsd:token", '"a b"^^xsd:token', '"a  b"^^xsd:token'),
    ("sh:datatype rdfs:Literal", '"a"^^rdfs:Literal', '"a"'),
    (
        f"""sh:sparql [ sh:select "SELECT $this {{ $this $PATH ?year FILTER (?year < '1900'^^{YEAR}) }}" ]""",
        '"12020"^^xsd:gYear',
        '"-2020"^^xsd:gYear',
    ),
]


def on_p(constraint):
    return f"ex:S sh:targetClass ex:Valued ; sh:property [ sh:path ex:p ; {constraint} ] ."


@pytest.mark.parametrize(("constraint", "good", "bad"), VERDICTS, ids=lambda text: text[:30])
def test_the_verdict_on_each_value(server, shapes, constraint, good, bad):
    shapes(on_p(constraint))
    ok(server.editor.deposit(f"<> a ex:Valued ; ex:p {good} .", dry_run="true"))
    for value in bad.split(", "):
        (violation,) = refused(server.editor.deposit(f"<> a ex:Valued ; ex:p {good}, {value} ."), 422)["violations"]
        assert "could not" not in violation["message"]


def test_pairs_are_ordered_by_value(server, shapes):
    shapes(on_p("sh:lessThan ex:until"))
    server.editor.create('<> a ex:Valued ; ex:p "P9M"^^xsd:duration ; ex:until "P1Y"^^xsd:duration .')
    refused(server.editor.deposit('<> a ex:Valued ; ex:p "2020"^^xsd:gYear ; ex:until "-2021"^^xsd:gYear .'), 422)
    refused(server.editor.deposit("<> a ex:Valued ; ex:p ex:a ; ex:until ex:b ."), 422)


def test_the_inverse_of_a_sequence_takes_its_steps_last_first(server, shapes):
    shapes("ex:S sh:targetClass ex:End ; sh:property [ sh:path [ sh:inversePath (ex:a ex:b) ] ; sh:minCount 1 ] .")
    server.editor.create("<> a ex:Thing ; ex:a [ ex:b [ a ex:End ] ] .")
    refused(server.editor.deposit("<> a ex:Thing ; ex:b [ ex:a [ a ex:End ] ] ."), 422)


def test_a_shape_that_holds_itself_is_checked_to_any_depth_and_round_a_cycle(server, shapes):
    shapes(
        on_p("sh:node ex:Link")
        + "ex:Link sh:property [ sh:path ex:n ; sh:minCount 1 ], [ sh:path ex:p ; sh:node ex:Link ] ."
    )
    chain = "<> a ex:Valued ; ex:p _:n0 . " + "".join(f"_:n{n} ex:n 1 ; ex:p _:n{n + 1} . " for n in range(300))
    server.editor.create(f"{chain} _:n300 ex:n 1 ; ex:p _:n0, _:n150 .")
    refused(server.editor.deposit(f"{chain} _:n300 ex:p _:n0 ."), 422, "N is required.")


def test_a_component_gets_each_value_of_its_parameter_and_values_that_python_calls_false(server, shapes):
    shapes(
        """ex:NotThis a sh:ConstraintComponent ; sh:parameter [ sh:path ex:notThis ] ;
        sh:validator [ sh:ask "ASK { FILTER (!sameTerm($value,$notThis)) }" ; sh:message "Not {$notThis}." ] ."""
        + on_p(r'ex:notThis 0, false, "a\\1"')
    )
    violations = refused(server.editor.deposit(r'<> a ex:Valued ; ex:p 0, 1, false, "a\\1" .'), 422)["violations"]
    assert sorted(each["message"] for each in violations) == ["Not 0.", r"Not a\1.", "Not false."]


def test_a_class_that_a_resource_puts_under_another_counts_for_targets(server, shapes):
    shapes(on_p("sh:minCount 1"))
    special = server.editor.create("<> a rdfs:Class ; rdfs:subClassOf ex:Valued .")
    refused(server.editor.deposit(f"<> a <{special}> ."), 422, "P is required.")
    server.editor.create(f"<> a <{fresh_iri()}> .")


SLOW_PATTERN = "^(?=(a|aa)+(?<!b)$)"
IN_A_QUERY = f"""sh:sparql [ sh:select "SELECT $this {{ $this $PATH ?v FILTER (!REGEX(?v, '{SLOW_PATTERN}')) }}" ]"""


@pytest.mark.parametrize("constraint", [f'sh:pattern "{SLOW_PATTERN}"', IN_A_QUERY], ids=["pattern", "query"])
def test_a_pattern_that_backtracks_is_given_up_and_holds_nobody(server, shapes, constraint):
    shapes(on_p(constraint))
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(server.curator.deposit, f'<> a ex:Valued ; ex:p "{"a" * 80}!" .')
        server.editor.create('<> a ex:Valued ; ex:p "aaa" .')
        refused(slow.result(), 422, "limit of 1 second")


@pytest.mark.slow
def test_a_query_that_would_not_end_is_given_up(server, shapes):
    joins = " ".join(f"$this $PATH ?v{number} ." for number in range(8))
    shapes(on_p(f'sh:sparql [ sh:select "SELECT $this {{ {joins} FILTER (?v0 = ?v7 + 1000) }}" ]'))
    refused(
        server.editor.deposit(f"<> a ex:Valued ; ex:p {', '.join(map(str, range(50)))} ."), 422, "limit of 10 seconds"
    )
    server.editor.create("<> a ex:Valued ; ex:p 1 .")
