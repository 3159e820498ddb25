"""Seeded random sites and updates. Each update is legal SPARQL, and many break a rule of the repository."""

from random import Random

LITERALS = ["1", "2", "3", '"05"^^xsd:int', "1.50", "1.5", '"a"', '"b"@en', "true", '"x } # y"', "'''q\n\"'''"]


class Generator:
    """`ns:` is a namespace of its own. Its properties and classes occur nowhere else on the server."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.resources = [f"ns:r{number}" for number in range(4)]
        self._new = 0

    def site(self):
        """The Turtle of each resource."""
        return {resource: self._description(resource) for resource in self.resources}

    def update(self):
        return " ;\n".join(self._operation() for _ in range(self.random.choice([1, 2, 2, 3, 4])))

    def _description(self, resource):
        choose, lines = self.random.choice, [f"{resource} a ns:Thing ; ns:link {self.random.choice(self.resources)} ."]
        lines += [f"{resource} {self._property()} {choose(LITERALS)} ." for _ in range(self.random.randrange(4))]
        if self.random.random() < 0.6:
            lines.append(f"{resource} ns:has [ {self._property()} {choose(LITERALS)} ] .")
        if self.random.random() < 0.3:
            lines.append(f"{resource} ns:list ( {choose(LITERALS)} 7 ) .")
        if self.random.random() < 0.6:
            part = f"{resource}-part{self._fresh()}"
            lines.append(f"{resource} ns:has {part} . {part} a ex:Part ; {self._property()} {choose(LITERALS)} .")
        return " ".join(lines)

    def _property(self):
        return self.random.choice(["ns:p", "ns:q", "ns:r"])

    def _fresh(self):
        self._new += 1
        return self._new

    def _operation(self):
        choose = self.random.choice
        resource, other, new = choose(self.resources), choose(self.resources), f"ns:new{self._fresh()}"
        p, q, value = self._property(), self._property(), choose(LITERALS)
        where = self._where()
        return choose(
            [
                f"INSERT DATA {{ {resource} {p} {value} }}",
                f"INSERT DATA {{ {self._description(new)} {resource} ns:link {new} }}",
                f"insert data {{ GRAPH {resource} {{ {resource} ns:has [ {p} {value} ] }} . {other} {q} 1 }}",
                f"DELETE DATA {{ {resource} {p} {value} . GRAPH {other} {{ {resource} {q} 1 }} }}",
                f"DELETE WHERE {{ ?s {p} ?o }}",
                f"DELETE WHERE {{ {resource} ns:has ?part . ?part ?p ?o }}",
                f"DELETE WHERE {{ GRAPH ?g {{ ?s {p} ?o ; {q} ?other }} }}",
                f"DELETE WHERE {{ GRAPH {resource} {{ ?s ?p ?o }} }}",
                f"DROP SILENT GRAPH {resource}",
                f"WITH {resource} DELETE {{ ?s {p} ?o }} INSERT {{ ?s {q} ?o }} WHERE {{ ?s {p} ?o }}",
                f"INSERT {{ {resource} {q} ?o }} USING {other} WHERE {{ ?s {p} ?o }}",
                f"INSERT {{ {resource} {q} ?o }} USING NAMED {other} WHERE {{ GRAPH {other} {{ ?s {p} ?o }} }}",
                f"DELETE {{ ?s {p} ?o }} INSERT {{ ?s {q} ?o }} WHERE {{ {where} }}",
                f"DELETE {{ ?s {p} ?o }} INSERT {{ ?s {q} ?o }} WHERE {{ {where} }}",
                f"INSERT {{ ?s ns:seen ?o, ?unbound . ?o ns:seenBy 1 }} WHERE {{ {where} FILTER isLiteral(?o) }}",
                f"INSERT {{ ?s ns:has [ {p} ?o ; ns:has [] ] }} WHERE {{ {where} }}",
                f"INSERT {{ GRAPH ?s {{ ?s {p} ?o }} }} WHERE {{ {where} ?s a ns:Thing }}",
                f"INSERT {{ {resource} ns:count ?n }} WHERE {{ SELECT (COUNT(*) AS ?n) {{ {where} }} }}",
            ]
        )

    def _where(self):
        choose = self.random.choice
        p, q, resource = self._property(), self._property(), choose(self.resources)
        return choose(
            [
                f"?s {p} ?o .",
                f"?s a ns:Thing ; {p} ?o, $other .",
                f"?s ns:link/{p} ?o .",
                f"?s ns:has [ {p} ?o ] .",
                f"?s (ns:has|ns:link)/({p}|{q}) ?o .",
                f"?s ^ns:link/{p} ?o .",
                f"{resource} ns:link* ?s . ?s {p} ?o .",
                f"?s ns:link+ {resource} . BIND (1 AS ?o)",
                f"?s ns:link? {resource} BIND (2 AS ?o)",
                "?s ns:list (?o 7) .",
                "?s ns:list/rdf:rest*/rdf:first ?o .",
                f"?s a ns:Thing OPTIONAL {{ ?s {p} ?o }}",
                f"?s {p} ?o FILTER NOT EXISTS {{ ?s {q} ?any }}",
                f"?s {p} ?o FILTER (?o > 1 || EXISTS {{ ?s ns:has [] }})",
                f"?s {p} ?o MINUS {{ ?s a ex:Part }}",
                f"{{ ?s {p} ?o }} UNION {{ ?s {q} ?o }}",
                f"VALUES (?s ?p) {{ ({resource} {p}) (UNDEF {q}) }} ?s ?p ?o .",
                f"?s {p} ?n FILTER isNumeric(?n) BIND (?n + 1 AS ?o)",
                f"{{ SELECT ?s (COUNT(?any) AS ?o) {{ ?s {p} ?any }} GROUP BY ?s }}",
            ]
        )
