"""The seeded catalogue: resources of 25 statements, with two embedded instances, a link and a hidden property."""

from random import Random

BASE = "http://bench.example"
WORKSPACES = 100
EX = "https://example.org/bench#"
PLASMID = "http://purl.obolibrary.org/obo/OBI_0000410"
PREFIXES = f"""PREFIX ex: <{EX}>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX app: <http://eagle-i.org/ont/app/1.0/>
"""

ONTOLOGY = f"""{PREFIXES}
ex:Plasmid rdfs:subClassOf <{PLASMID}> .
ex:Insert app:inClassGroup app:ClassGroup_embedded_class .
ex:freezer app:inPropertyGroup app:PropertyGroup_AdminData .
"""

SHAPES = f"""{PREFIXES}
ex:PlasmidShape a sh:NodeShape ; sh:targetClass <{PLASMID}> ; sh:property
    [ sh:path rdfs:label ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:string ; sh:maxLength 200 ] ,
    [ sh:path rdfs:comment ; sh:maxCount 1 ; sh:languageIn ( "en" "de" ) ] ,
    [ sh:path ex:code ; sh:minCount 1 ; sh:maxCount 1 ; sh:pattern "^P-[0-9]+$" ] ,
    [ sh:path ex:keyword ; sh:minCount 1 ; sh:datatype xsd:string ] ,
    [ sh:path ex:size ; sh:maxCount 1 ; sh:datatype xsd:integer ; sh:minInclusive 1 ] ,
    [ sh:path ex:purity ; sh:maxCount 1 ; sh:datatype xsd:decimal ; sh:maxInclusive 1 ] ,
    [ sh:path ex:made ; sh:maxCount 1 ; sh:datatype xsd:date ] ,
    [ sh:path ex:available ; sh:maxCount 1 ; sh:datatype xsd:boolean ] ,
    [ sh:path ex:resistance ; sh:minCount 1 ; sh:in ( "ampicillin" "kanamycin" "puromycin" ) ] ,
    [ sh:path ex:host ; sh:maxCount 1 ; sh:nodeKind sh:IRI ] ,
    [ sh:path ex:backbone ; sh:maxCount 1 ; sh:datatype xsd:string ; sh:minLength 2 ] ,
    [ sh:path ex:note ; sh:maxCount 1 ; sh:datatype xsd:string ] ,
    [ sh:path ex:freezer ; sh:maxCount 1 ; sh:datatype xsd:string ] ,
    [ sh:path ex:derivedFrom ; sh:maxCount 1 ; sh:nodeKind sh:IRI ] ,
    [ sh:path ex:insert ; sh:minCount 1 ; sh:class ex:Insert ] .
"""

_TYPE, _RDFS = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "http://www.w3.org/2000/01/rdf-schema#"
_XSD = "http://www.w3.org/2001/XMLSchema#"


def iri(number: int) -> str:
    return f"{BASE}/i/r{number}"


def workspace(number: int) -> str:
    return f"w{number % WORKSPACES}"


def statements(number: int) -> list[str]:
    """N-Triples without the final dots. The links make a binary tree, so that a path has some way to go."""
    random, this = Random(number), f"<{iri(number)}>"

    def words(count: int) -> str:
        return " ".join(f"word{random.randrange(5000)}" for _ in range(count))

    own = [
        ("code", f'"P-{number}"'),
        ("keyword", f'"topic {random.randrange(200)}"'),
        ("size", f'"{random.randrange(2000, 12000)}"^^<{_XSD}integer>'),
        ("purity", f'"0.{random.randrange(1, 10)}"^^<{_XSD}decimal>'),
        ("made", f'"20{random.randrange(10, 26)}-0{random.randrange(1, 10)}-1{random.randrange(10)}"^^<{_XSD}date>'),
        ("available", f'"{random.choice(["true", "false"])}"^^<{_XSD}boolean>'),
        ("resistance", f'"{random.choice(["ampicillin", "kanamycin", "puromycin"])}"'),
        ("host", f"<{EX}host{random.randrange(20)}>"),
        ("backbone", f'"pUC{random.randrange(100)}"'),
        ("note", f'"{words(5)}"'),
        ("freezer", f'"shelf {random.randrange(1000)}"'),
        ("derivedFrom", f"<{iri((number - 1) // 2)}>" if number else f"<{EX}nature>"),
    ]
    lines = [
        f"{this} {_TYPE} <{EX}Plasmid>",
        f'{this} <{_RDFS}label> "Plasmid {number}"',
        f'{this} <{_RDFS}comment> "{words(12)}"@en',
        *(f"{this} <{EX}{name}> {value}" for name, value in own),
    ]
    for part in (f"<{iri(number)}-a>", f"<{iri(number)}-b>"):
        lines += [
            f"{this} <{EX}insert> {part}",
            f"{part} {_TYPE} <{EX}Insert>",
            f'{part} <{_RDFS}label> "{words(2)}"',
            f'{part} <{EX}gene> "gene {random.randrange(2000)}"',
            f'{part} <{EX}size> "{random.randrange(100, 2000)}"^^<{_XSD}integer>',
        ]
    return lines


def triples(number: int) -> str:
    return "".join(f"{line} .\n" for line in statements(number))


def quads(number: int) -> str:
    return "".join(f"{line} <{iri(number)}> .\n" for line in statements(number))
