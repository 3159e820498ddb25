"""A constraint's query finds what Oxigraph's own engine finds. To get at all its rows, this looks beneath HTTP."""

from collections import Counter

import pyoxigraph
import pytest
from pyoxigraph import Literal, NamedNode, RdfFormat, Store

from harness import NAMESPACES, PREFIXES, ok, refused
from quadkeep.shacl import limits
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import NotChecked
from quadkeep.shacl.sparql.joining import Query
from quadkeep.shacl.sparql.parsing import algebra_of
from quadkeep.shacl.terms import NO_ONTOLOGY

pytestmark = pytest.mark.embedded
THIS = NamedNode(NAMESPACES["ex"] + "this")
DATA = f"""{PREFIXES}
ex:this a ex:K ; ex:a 1, 2, 2.7, "x", "2020-01-01", "y"@en, ex:other, false, "0.1"^^xsd:double ; ex:b 1, 2 ; ex:max 5 ;
    ex:c 1 ; ex:span "P10Y"^^xsd:duration, "P2Y"^^xsd:duration ; ex:year "10000"^^xsd:gYear, "2000"^^xsd:gYear .
ex:other a ex:K ; ex:a 0, ex:third ; ex:b 2 . ex:third ex:a ex:this ."""
FILTERS = [
    *(
        "?a NOT IN (1.0, 'x')",
        "?a IN (2e0, ex:other)",
        "?a IN ()",
        "xsd:date(?a) > '2000-01-01'^^xsd:date",
        "false",
        "LANG(?a) = '' && ?a",
    ),
    *("xsd:integer(?a) > 1", "xsd:boolean(?a)", "?a = 0.1", "?a != ?b", "!(?a > 5 && ?b = 2)", "?a < 2 || ?b = 2"),
    *("sameTerm(?a, 'x'^^xsd:string)", "isNumeric(?a)", "?b / 0e0 > 1", "SUBSTR(?a, 1, 4) = '2020'", "-?a < -1.5"),
    *("langMatches(LANG(?a), 'EN')", "DATATYPE(?a) = xsd:decimal", "REGEX(STR(?a), '^X|ther$', 'i')", "isIRI(?a)"),
    *("EXISTS { ?a ex:b ?b }", "NOT EXISTS { ?o ex:a ?a FILTER (?o != $this) }", "STRSTARTS(UCASE(?a), 'X')"),
]
VALUES = [
    *("(?a - ?b) - 1", "?a * 2 + ?b", "CONCAT(STR(?a), '{}', STR(?b))", "IF(?a > 1, 'more', ?b)", "STRLEN(?a)"),
    *("COALESCE(?none, ?a + 1, 'else')", "REPLACE(?a, '(\\\\d+)-', '$1/')", "STRDT(?a, ex:own)", "ROUND(?a)"),
]
QUERIES = [
    *(f"SELECT $this ?a ?b {{ $this ex:a ?a ; ex:b ?b FILTER ({test}) }}" for test in FILTERS),
    *(f"SELECT $this ?a ?v {{ $this ex:a ?a ; ex:b ?b BIND ({value} AS ?v) }}" for value in VALUES),
    "SELECT $this ?n { $this ex:max ?x { SELECT $this (COUNT(?x) AS ?n) { $this ex:a ?x } GROUP BY $this } }",
    "SELECT $this ?n { $this ex:b ?x OPTIONAL { SELECT $this (COUNT(*) AS ?n) { $this ex:b ?x } GROUP BY $this } }",
    "SELECT $this ?b { $this ex:c ?a { $this ex:b ?b FILTER (!BOUND(?a)) } }",
    "SELECT $this ?d { $this ex:c ?a BIND (?a AS ?c) OPTIONAL { $this ex:c ?d BIND (2 AS ?c) } }",
    "SELECT $this ?a ?b { $this ex:a ?a OPTIONAL { $this ex:b ?b FILTER (?a = ?b) } }",
    "SELECT DISTINCT $this ?v { { $this ex:b ?v } UNION { $this ex:c ?v } }",
    "SELECT $this (SUM(?x) AS ?sum) { $this ex:a ?x } GROUP BY $this",
    "SELECT $this (SUM(DISTINCT ?x) AS ?sum) (AVG(?x) AS ?mean) { $this ex:b ?x } GROUP BY $this HAVING (SUM(?x) > 1)",
    "SELECT $this (MAX(?x) AS ?most) (MIN(?x) AS ?least) { $this ex:span ?x } GROUP BY $this",
    "SELECT $this (GROUP_CONCAT(DISTINCT STR(?x); SEPARATOR='') AS ?all) { $this ex:max ?x } GROUP BY $this",
    "SELECT $this (COUNT(*) AS ?n) { $this ex:a ?a ; ex:b ?b } GROUP BY $this (isIRI(?a)) (?b + 1)",
    "SELECT $this ?y { $this ex:year ?y { SELECT $this ?y { $this ex:year ?y } ORDER BY DESC(?y) LIMIT 1 } }",
    "SELECT $this ?b { $this ex:year ?b } ORDER BY (STRLEN(STR(?b))) OFFSET 1",
    "SELECT $this { $this ex:a+ 0 }",
    "SELECT $this { $this ex:b+ false }",
    "SELECT $this ?v { ?v ex:a/ex:a* $this }",
    "SELECT $this ?v { $this ^(ex:a/ex:a)|!(ex:a|ex:b) ?v }",
    "SELECT $this ?p ?o { ?o ?p $this ; ex:a [ a ex:K ] }",
    "SELECT $this ?o { ?o a ex:K ; ex:b ?b . $this ex:b ?b FILTER (?o != $this) }",
]


def rows_on(data, query):
    graph = DataGraph([quad.triple for quad in pyoxigraph.parse(PREFIXES + data, RdfFormat.TURTLE)], NO_ONTOLOGY)
    return list(Query(algebra_of(PREFIXES + query, frozenset({"this"}))).rows(graph, {"this": THIS}))


@pytest.mark.parametrize("query", QUERIES)
def test_the_rows_are_oxigraphs(query):
    store = Store()
    store.load(DATA, RdfFormat.TURTLE)
    solutions = store.query(PREFIXES + query.replace("$this", "?this"))
    names = [variable.value for variable in solutions.variables]
    expected = Counter(tuple(row) for row in solutions if row["this"] in (THIS, None))
    rows = rows_on(DATA, query)
    assert Counter(tuple(map(row.get, names)) for row in rows) == expected


@pytest.mark.parametrize(
    ("pattern", "total"),
    [
        ("$this ex:p/ex:w ?w", 100),
        ("?w ^ex:w/^ex:p $this", 100),
        ("$this ex:p/ex:w 50 BIND (1 AS ?w)", 2),
        ("$this ex:a|ex:b ?w", 2),
        ("$this (ex:p/ex:w)|ex:a ?w", 101),
        ("$this ex:p*/ex:w ?w", 100),
        ("$this (ex:p/ex:w)+ ?w", 50),
    ],
)
def test_a_path_has_a_row_for_each_way_unless_it_repeats(pattern, total):
    """By section 18.4 of SPARQL. Oxigraph merges the rows of a choice."""
    data = "ex:this ex:p [ ex:w 50 ], [ ex:w 50 ] ; ex:a 1 ; ex:b 1 ."
    (row,) = rows_on(data, f"SELECT $this (SUM(?w) AS ?sum) {{ {pattern} }} GROUP BY $this")
    assert row["sum"] == Literal(total)


@pytest.mark.parametrize("ends", [("$this", "?end"), ("?loop", "?loop")])
def test_a_path_with_countless_ways_meets_the_time_limit(monkeypatch, ends):
    data = "ex:this ex:p ex:a, ex:b . ex:a ex:p ex:a, ex:b . ex:b ex:p ex:a, ex:b ."
    pattern = f" {'/'.join(['ex:p'] * 70)} ".join(ends)
    monkeypatch.setattr(limits, "CHECK_SECONDS", 0.5)
    with pytest.raises(NotChecked, match="longer than the limit"), limits.time_limit():
        rows_on(data, f"SELECT $this {{ {pattern} FILTER (false) }}")


@pytest.mark.parametrize(
    ("expression", "text", "datatype"),
    [
        ("0 / 2.5", "0", "decimal"),
        ("0 * -1.5", "0", "decimal"),
        ("10 / 4 * 1.5", "3.75", "decimal"),
        ("ROUND(10 / 3 * 1.5)", "5", "decimal"),
        ("1 / 3", "0." + "3" * 34, "decimal"),
        ("0.0000000001 * 0.0000000001", "0.00000000000000000001", "decimal"),
        ("5000000000 * 5000000000", "25000000000000000000", "integer"),
        ("9223372036854775807 + '1'^^xsd:byte", "9223372036854775808", "integer"),
        ("-(0 - 9223372036854775809)", "9223372036854775809", "integer"),
        ("ABS(0 - 91.1234567890123456789)", "91.1234567890123456789", "decimal"),
        ("ROUND(-2.5)", "-2", "decimal"),
        ("CEIL(-0.5)", "0", "decimal"),
        ("FLOOR(1.9999999999999999999)", "1", "decimal"),
        ("xsd:integer(-1.9999999999999999999)", "-1", "integer"),
        ("xsd:decimal(' 0.1234567890123456789 ')", "0.1234567890123456789", "decimal"),
        ("xsd:double(0.5000000000000000000001)", "0.5", "double"),
        ("0.5000000000000000000001 * 2e0", "1", "double"),
        *((undefined, None, None) for undefined in ("1 / 0", "0.0 / 0", "xsd:integer('1.5')", "'1' + 1", "ABS(ex:a)")),
    ],
)
def test_integers_and_decimals_go_past_oxigraphs_range(expression, text, datatype):
    (row,) = rows_on("", f"SELECT $this ?v {{ BIND ({expression} AS ?v) }}")
    assert row.get("v") == (text and Literal(text, datatype=NamedNode(NAMESPACES["xsd"] + datatype)))


def test_a_number_that_grows_without_end_is_not_let_through():
    squares = " ".join(f"BIND (?v{step} * ?v{step} AS ?v{step + 1})" for step in range(12))
    with pytest.raises(NotChecked, match="1,000 digits"):
        rows_on("", f"SELECT $this {{ BIND (10 AS ?v0) {squares} }}")


@pytest.mark.parametrize(
    ("statement", "query"),
    [
        ("<x:one/a> 1", "PREFIX p: <x:one/> PREFIX q: <x:one/> SELECT $this { $this p:a ?a ; q:a ?a }"),
        ("<http://x/a> '1'^^<http://x/t>", "BASE <http://x/> PREFIX : <> SELECT $this { $this <a> '1'^^:t }"),
        ("<x:a/b> 1", r"PREFIX : <x:> SELECT $this { $this :a\/b 1 }"),
        (r"ex:v 'a\tb'", "SELECT $this {\t$this ex:v ?v FILTER (CONTAINS(?v, '\t') && !CONTAINS(?v, ' ')) }"),
        ("ex:v 1", r"\u0053ELECT $this { $this ex:v ?\u00e9 FILTER (?é = 1) }"),
        ("ex:v 'éface'", r"SELECT $this { $this ex:v '\u00e9face' }"),
        (r"ex:v '\\u0041'", r"SELECT $this { $this ex:v '\\u0041' }"),
    ],
)
def test_a_query_is_read_as_it_is_written(statement, query):
    assert rows_on(f"ex:this {statement} .", query) == [{"this": THIS}]


def test_another_documents_prefixes_and_a_mention_of_path_leave_a_rule_in_force(start):
    admin, declaring = start().admin, 'a owl:Ontology ; sh:declare [ sh:prefix "{}" ; sh:namespace "x:"^^xsd:anyURI ] .'
    query = "SELECT $this { $this one:v '$PATH' } # Not $PATH."
    rule = f'ex:S sh:targetClass ex:Thing ; sh:sparql [ sh:prefixes ex:one ; sh:select "{query}" ] .'
    ok(admin.put_rdf("/shapes/one", f"ex:one {declaring.format('one')} {rule}", strict="true"))
    ok(admin.put_rdf("/shapes/two", f"ex:two {declaring.format('two')}", strict="true"))
    refused(admin.deposit("<> a ex:Thing ; <x:v> '$PATH' ."), 422)
    ok(admin.deposit("<> a ex:Thing ; <x:v> 'other' ."))
