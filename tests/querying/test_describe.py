"""DESCRIBE gives a resource with its blank nodes and embedded instances."""

from harness import content, ok, refused, triples, values

THING = """<> a ex:Thing ; ex:link <{other}> ; ex:list ( "first" "second" ) ; ex:p <#part> ;
           ex:secret [ ex:n "hidden" ] .
           <#part> a ex:Part ; ex:n "part" ; ex:p [ ex:n "inner" ] ."""


def described(client, text, **arguments):
    return content(triples(ok(client.sparql(f"DESCRIBE {text}", **arguments)).content))


def test_it_gives_the_parts_that_the_caller_may_read_and_no_other_resource(server):
    other = server.admin.publish('<> a ex:Thing ; ex:n "other" .')
    uri = server.admin.publish(THING.format(other=other))
    assert len(described(server.reader, f"<{uri}>")) == len(content(server.reader.read(uri)))
    assert values(described(server.reader, f"<{uri}>"), "ex:n") == ["hidden", "inner", "part"]
    public = described(server.anonymous, f"?s {{ ?s ex:link <{other}> }}")
    assert (values(public, "ex:n"), values(public, "rdf:first")) == (["inner", "part"], ["first", "second"])
    assert values(described(server.anonymous, f"<{uri}#part>"), "ex:n") == ["inner", "part"]
    assert described(server.anonymous, "<x:nothing>") == set()
    refused(server.anonymous.sparql(f"DESCRIBE <{uri}>", format="text/csv"), 406, "RDF")


def test_it_gives_the_parts_of_the_version_that_the_view_has(server):
    uri = server.admin.publish('<> a ex:Thing ; ex:p [ ex:n "released" ] .')
    ok(server.admin.write("replace", uri, insert='<> a ex:Thing ; ex:p [ ex:n "pending" ] .'))
    for view, expected in (("current", ["pending"]), ("published", ["released"]), ("user", ["pending", "released"])):
        assert values(described(server.reader, f"<{uri}>", view=view), "ex:n") == expected
