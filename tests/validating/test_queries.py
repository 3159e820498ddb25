"""A constraint's query finds what Oxigraph's own engine finds. To get at all its rows, this looks beneath HTTP."""

from collections import Counter

import pyoxigraph
import pytest
from pyoxigraph import NamedNode, RdfFormat, Store

from harness import NAMESPACES, PREFIXES
from quadkeep.shacl.data_graph import DataGraph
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


@pytest.mark.parametrize("query", QUERIES)
def test_the_rows_are_oxigraphs(query):
    store = Store()
    store.load(DATA, RdfFormat.TURTLE)
    solutions = store.query(PREFIXES + query.replace("$this", "?this"))
    names = [variable.value for variable in solutions.variables]
    expected = Counter(tuple(row) for row in solutions if row["this"] in (THIS, None))
    data = DataGraph([quad.triple for quad in pyoxigraph.parse(DATA, RdfFormat.TURTLE)], NO_ONTOLOGY)
    rows = Query(algebra_of(PREFIXES + query, frozenset({"this"}))).rows(data, {"this": THIS})
    assert Counter(tuple(map(row.get, names)) for row in rows) == expected
