"""A literal that passes through WHERE keeps its spelling and its datatype."""

from random import Random
from uuid import uuid4

import pytest

from harness import PREFIXES, canonical, content, ok, refused, turtle, values

STORED = '<> a ex:Thing ; ex:size "05"^^xsd:int ; ex:weight 1.50 ; ex:price 1.500 ; ex:code "7"'
CLAUSES = {
    'VALUES ?v { 2.50 "007"^^xsd:int "a"@en UNDEF }': '2.50, "007"^^xsd:int, "a"@en',
    'values (?l $v) { ("a"@en +2.0E0) (UNDEF "1"^^xsd:boolean) }': '+2.0E0, "1"^^xsd:boolean',
    "VALUES (?l ?v) { (1 2.50) (2 2.500) } FILTER (?l = 2)": "2.500",
    'BIND ("7"^^xsd:nonNegativeInteger AS ?v)': '"7"^^xsd:nonNegativeInteger',
    "<R> ex:size ?a BIND (?a AS ?b) BIND ((?b) AS ?v)": '"05"^^xsd:int',
    "<R> ex:size ?a OPTIONAL { <R> ex:none ?b } BIND (COALESCE(?b, ?a, 0) AS ?v)": '"05"^^xsd:int',
    "OPTIONAL { <R> ex:none ?b } BIND (coalesce(?b, 0.00) as ?v)": "0.00",
    "<R> ex:size ?a BIND (IF(?a > 9, 9.0, ?a) AS ?v)": '"05"^^xsd:int',
    "SELECT (MAX(DISTINCT ?a) AS ?v) { <R> ex:size ?a }": '"05"^^xsd:int',
    "<R> ex:code ?a BIND (STRDT(?a, xsd:int) AS ?v)": '"7"^^xsd:int',
    "<R> ex:size ?v VALUES ?v { 5 }": '"05"^^xsd:int',
    "<R> ex:size ?a BIND (xsd:integer(?a) AS ?v)": "5",
    "<R> ex:size ?a BIND (?a + 0 AS ?v)": "5",
    "<R> ex:size ?a BIND (IF(?a, 2 + 3, 0) AS ?v)": "5",
}


def says(client, uri, text):
    return canonical(content(client.read(uri))) == canonical(turtle(text, base=uri))


@pytest.mark.parametrize("clause", CLAUSES)
def test_only_a_value_that_is_worked_out_gets_its_normal_form(server, clause):
    uri = server.editor.create(f"{STORED} .")
    ok(server.editor.sparql_update(f"INSERT {{ <R> ex:new ?v }} WHERE {{ {clause} }}".replace("<R>", f"<{uri}>")))
    assert says(server.editor, uri, f"{STORED} ; ex:new {CLAUSES[clause]} .")


def test_to_replace_one_value_leaves_the_others_as_they_are(server):
    uri = server.editor.create(f"{STORED} .")
    update = f"""DELETE {{ <{uri}> ?p ?o }} INSERT {{ <{uri}> ?p ?new }}
                 WHERE {{ <{uri}> ?p ?o BIND (IF(sameTerm(?o, ex:Thing), ex:Tool, ?o) AS ?new) }}"""
    ok(server.editor.sparql_update(update))
    assert says(server.editor, uri, f"{STORED} .".replace("ex:Thing", "ex:Tool"))


def test_of_two_statements_with_one_value_the_one_that_is_moved_gives_the_spelling(server):
    other, uri = server.editor.create("<> a ex:Thing ; ex:price 01.5 ."), server.editor.create(f"{STORED} .")
    update = f"""DELETE {{ <{uri}> ex:price ?o }} INSERT {{ <{uri}> ex:cost ?o }}
                 WHERE {{ <{other}> ex:price ?o . <{uri}> ex:weight ?o ; ex:price ?o }}"""
    ok(server.editor.sparql_update(update))
    assert says(server.editor, uri, f"{STORED} .".replace("ex:price", "ex:cost"))


@pytest.fixture
def linked(server):
    """Sends an update in which <R> links to <L>, and `own:` is a namespace of its own. Others spell 5 otherwise."""
    namespace = f"PREFIX own: <urn:own:{uuid4().hex}:> "
    lab = server.editor.create(f'{namespace} <> a ex:Thing ; own:tag "k" ; own:n "05"^^xsd:int ; own:only +5 .')
    statements = f"""<> a ex:Thing ; own:lab <{lab}> ; own:n "5"^^xsd:byte ;
                        own:part [ own:n "5"^^xsd:short ; own:w 1.50 ] ;
                        own:list ( "5"^^xsd:long "005"^^xsd:long 07 )"""
    server.editor.create(f"{namespace} <> a ex:Thing ; own:w 1.5 ; ex:list ( 7 ) .")
    uri, target = server.editor.create(f"{namespace} {statements} ."), server.editor.create("<> a ex:Thing .")

    def send(update):
        for short, full in (("<R>", uri), ("<L>", lab), ("<T>", target)):
            update = update.replace(short, f"<{full}>")
        return server.editor.sparql_update(namespace + update)

    send.lab, send.target = lab, target
    return send


WITHOUT_THE_SUBJECT = {
    "<R> own:lab/own:n ?v": '"05"^^xsd:int',
    "<R> own:lab [ own:n ?v ]": '"05"^^xsd:int',
    "?s own:part _:p . _:p own:n ?v": '"5"^^xsd:short',
    "?s own:list ( [] ?v [] )": '"005"^^xsd:long',
    "<R> own:list/rdf:rest*/rdf:first ?v FILTER (?v = 7)": "07",
    "<R> (own:lab|own:none)/own:tag|own:part*/own:w ?v FILTER (?v = 1.5)": "1.50",
    "?v ^own:n <L>": '"05"^^xsd:int',
    "<L> own:none|own:n ?v": '"05"^^xsd:int',
    "<R> !(own:lab|own:part|own:list) ?v FILTER (?v = 5)": '"5"^^xsd:byte',
    "SELECT ?v { <R> ?p ?v FILTER (?v = 5) }": '"5"^^xsd:byte',
    "SELECT (MAX(?n) AS ?v) { <R> own:part ?p . ?p own:n ?n }": '"5"^^xsd:short',
    '[] own:tag "k" ; own:only ?v': "+5",
    "<R> own:lab+/own:only ?v": "+5",
    "?v ^own:only/^own:lab <R>": "+5",
    "SELECT (MIN(?n) AS ?v) { ?s own:only ?n }": "+5",
    "<L> own:only ?v FILTER NOT EXISTS { <R> own:n ?v ; own:none [] } MINUS { <R> own:n ?v ; own:none [] }": "+5",
    "{ SELECT (MAX(?n) AS ?v) { ?s own:tag [] ; own:only ?n } } ?s own:lab ?n": "+5",
    "<R> own:n ?n VALUES ?t { xsd:long } BIND (STRDT(STR(?n), ?t) AS ?v)": '"5"^^xsd:long',
    "{ BIND (STRDT('1', xsd:int) AS ?v) } UNION { BIND (STRDT('1', xsd:int) AS ?v) }": '"1"^^xsd:int',
    "{ ?s own:only ?v FILTER (?v > 5) } UNION { BIND (2 + 3 AS ?v) }": "5",
}


@pytest.mark.parametrize("clause", WITHOUT_THE_SUBJECT)
def test_a_value_is_traced_through_blank_nodes_paths_and_subqueries(server, linked, clause):
    ok(linked(f"INSERT {{ <T> ex:new ?v }} WHERE {{ {clause} }}"))
    assert says(server.editor, linked.target, f"<> a ex:Thing ; ex:new {WITHOUT_THE_SUBJECT[clause]} .")


def test_a_value_that_an_earlier_operation_has_inserted_is_traced_too(server, linked):
    ok(linked("INSERT DATA { <L> own:fresh 2.50 } ; INSERT { <T> ex:new ?v } WHERE { [] own:fresh ?v }"))
    assert says(server.editor, linked.target, "<> a ex:Thing ; ex:new 2.50 .")


def test_a_value_of_unknown_origin_is_spelt_as_the_statement_that_is_moved_or_else_refused(server, linked):
    clause = 'WHERE { [] own:tag "k" ; own:n ?v }'
    refused(linked(f"INSERT {{ <T> ex:new ?v }} {clause}"), 422, "from which statement", '"05"', "variables")
    ok(linked(f"DELETE {{ <L> own:n ?v }} INSERT {{ <T> ex:new ?v }} {clause}"))
    assert says(server.editor, linked.target, '<> a ex:Thing ; ex:new "05"^^xsd:int .')


@pytest.mark.parametrize(
    "clause",
    [
        "{ <L> own:n ?v } UNION { <L> own:only ?v }",
        "<L> own:n|own:only ?v",
        "<L> own:n ?a ; own:only ?b BIND (IF(?a > ?b, ?a, ?b) AS ?v)",
    ],
)
def test_alternatives_that_spell_one_value_in_two_ways_are_refused(linked, clause):
    update = f"DELETE {{ <L> own:n ?v ; own:only ?v }} INSERT {{ <T> ex:new ?v }} WHERE {{ {clause} }}"
    refused(linked(update), 422, '"+5"', '"05"', "an operation of its own")


def test_a_spelling_that_the_caller_may_not_read_is_neither_taken_nor_named(server, linked):
    own = f"ex:p{uuid4().hex}"
    server.admin.create(f"<> a ex:Thing ; {own} 1.500 .", workspace=server.workspace(public=False))
    server.editor.create(f"<> a ex:Thing ; {own} 1.50 .")
    ok(linked(f"INSERT {{ <T> ex:new ?v }} WHERE {{ [] {own} ?v }}"))
    assert says(server.editor, linked.target, "<> a ex:Thing ; ex:new 1.50 .")


def test_a_value_that_a_surrogate_inherits_is_copied_as_it_is_spelt(server):
    surrogate = server.admin.create(f"<> a ex:Thing ; qk:origin <{server.admin.publish(f'{STORED} .')}> .")
    uri = server.admin.create("<> a ex:Thing .")
    ok(server.admin.sparql_update(f"INSERT {{ <{uri}> ex:size ?o }} WHERE {{ <{surrogate}> ex:size ?o }}"))
    assert says(server.admin, uri, '<> a ex:Thing ; ex:size "05"^^xsd:int .')


def test_a_value_of_an_inherited_blank_node_is_copied_as_it_is_spelt(server):
    origin = server.admin.publish('<> a ex:Thing ; ex:p [ ex:size "011"^^xsd:int ] .')
    surrogate, uri = server.admin.create(f"<> a ex:Thing ; qk:origin <{origin}> ."), server.admin.create()
    ok(server.admin.sparql_update(f"INSERT {{ <{uri}> ex:size ?o }} WHERE {{ <{surrogate}> ex:p ?p . ?p ex:size ?o }}"))
    assert says(server.admin, uri, '<> a ex:Thing ; ex:size "011"^^xsd:int .')


@pytest.mark.parametrize(("line_end", "kept"), [("\n", "a\r\nb"), ("\r\n", "a\nb")])
def test_a_carriage_return_is_content_unless_all_lines_end_in_one(server, line_end, kept):
    uri = server.editor.create()
    update = f"{PREFIXES}\n".replace("\n", line_end) + f'INSERT DATA {{ <{uri}> ex:note """a\r\nb""" }}'
    ok(server.editor.post("/sparql", data={"update": update}))
    assert values(server.editor.read(uri), "ex:note") == [kept]


@pytest.mark.slow
def test_a_damaged_clause_is_run_or_refused(server):
    uri, random = server.editor.create(f"{STORED} ."), Random(1)
    texts = [*CLAUSES, *(clause.replace("own:", "ex:") for clause in WITHOUT_THE_SUBJECT)]
    clauses = [clause.replace("(", " ( ").replace(")", " ) ").replace(",", " , ").split() for clause in texts]
    words = [*sorted({word for clause in clauses for word in clause}), "^^", "@", "<", '"', "no:prefix", "[", "_:b"]
    for _ in range(600):
        clause = list(random.choice(clauses))
        for _ in range(random.randint(1, 2)):
            place = random.randrange(len(clause))
            clause[place : place + random.randint(0, 1)] = random.sample(words, random.randint(0, 1))
        update = f"INSERT {{ <R> ex:new ?v }} WHERE {{ {' '.join(clause)} }}".replace("<R>", f"<{uri}>")
        assert server.editor.sparql_update(update, dry_run="true").status_code in (200, 400, 422), update
