"""Runs the operations of an update on a working copy, one after the other."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from secrets import token_hex

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, Malformed
from quadkeep.model.access import unknown
from quadkeep.rdf.query_text import GraphChoice
from quadkeep.rdf.updates.operations import Clear, Create, Modify, Operation, Template
from quadkeep.services.writing.updates.budget import Budget
from quadkeep.services.writing.updates.matching import Matcher, Solution
from quadkeep.services.writing.updates.spelling import ValueSpellings
from quadkeep.services.writing.updates.working_copy import WorkingCopy, is_blank, node_of, subject_in


class Run:
    def __init__(self, copy: WorkingCopy, matcher: Matcher, budget: Budget, using: GraphChoice) -> None:
        """`using` has the graphs that the request names for each WHERE, by the protocol."""
        self.placed: set[tuple[str, str]] = set()
        """Each subject with the graph that an insert has named for it."""
        self._copy, self._matcher, self._budget, self._using = copy, matcher, budget, using
        self._new_label = f"_:n{token_hex(8)}"
        self._operations = 0

    def take(self, operation: Operation) -> None:
        self._budget.check_time()
        self._operations += 1
        if isinstance(operation, Modify):
            self._modify(operation)
        elif isinstance(operation, Clear):
            self._clear(operation)
        else:
            self._create(operation)

    def _create(self, operation: Create) -> None:
        """An empty graph is not kept, so there is nothing to do."""
        if self._statements_in(operation.graph) and not operation.is_silent:
            raise Conflict(f"{operation.graph} exists already. Use CREATE SILENT, or leave CREATE out.")

    def _clear(self, operation: Clear) -> None:
        copy, name = self._copy, str(operation.graph)
        lines = self._statements_in(operation.graph)
        if not (lines or name in copy.views or operation.is_silent):
            raise unknown(operation.graph)
        if view := copy.views.get(name):
            lines += view.provenance_text.split(" .\n")[:-1]
        for line in lines:
            self._budget.spend_on_statement(len(line))
            copy.delete(subject_in(line), line)

    def _statements_in(self, graph: NamedNode) -> list[str]:
        self._require_resource(str(graph))
        self._copy.load_to_change([str(graph)])
        return [line for node in self._copy.graph_of(str(graph)) for line in self._copy.about(node)]

    def _modify(self, operation: Modify) -> None:
        default = str(operation.with_graph) if operation.with_graph else None
        for template in (*operation.delete, *operation.insert) if operation.where else ():
            if (graph := template.graph or default) and graph.startswith("<"):
                self._require_resource(graph)
        copy, solutions = self._copy, self._solutions(operation)
        deletes, spellings = list(self._filled(operation.delete, solutions, default, None)), None
        if operation.where:
            spellings = ValueSpellings(copy, operation.where, operation.delete, self._matcher, self._budget)
            spellings.prepare(solutions, {template.object for template in operation.insert})
        inserts = list(self._filled(operation.insert, solutions, default, spellings))
        graphs = {statement.graph for statement in chain(deletes, inserts) if statement.graph}
        for graph in graphs:
            self._require_resource(graph)
        copy.load_to_change(chain(graphs, (statement.subject for statement in chain(deletes, inserts))))
        if operation.where:
            copy.require_blank_nodes_held(statement.subject for statement in chain(deletes, inserts))
        nodes_in = cache(lambda graph: set(copy.graph_of(graph)))
        held = [
            statement for statement in deletes if not statement.graph or statement.subject in nodes_in(statement.graph)
        ]
        for subject, predicate, value, _ in held:
            copy.delete(subject, f"{subject} {predicate} {value}")
        for subject, predicate, value, place in inserts:
            copy.insert(subject, f"{subject} {predicate} {value}")
            if place:
                self.placed.add((subject, place))

    def _solutions(self, operation: Modify) -> list[Solution]:
        where = operation.where
        if where is None:
            return [{}]
        if self._using and (operation.using or operation.with_graph):
            raise Malformed("Name the graphs either by USING or WITH, or by `using-graph-uri`, but not in both ways.")
        if using := operation.using or self._using:
            return self._matcher.solutions(where, using.default, [name for name in where.graphs if name in using.named])
        return self._matcher.solutions(where, [operation.with_graph] if operation.with_graph else None, where.graphs)

    def _filled(
        self,
        templates: Sequence[Template],
        solutions: Sequence[Solution],
        default: str | None,
        spellings: ValueSpellings | None,
    ) -> Iterator[Template]:
        """As SPARQL has it, a statement with an unbound variable or a term in the wrong place is left out."""
        for number, solution in enumerate(solutions):
            self._budget.check_time()
            for template in templates:
                subject, predicate, value, graph = template
                if subject[0] == predicate[0] == "<" and value[0] in '<"' and not (graph and graph[0] == "?"):
                    self._budget.spend_on_statement(len(subject) + len(predicate) + len(value))
                    yield template if graph or not default else template._replace(graph=default)
                    continue
                subject, predicate, value, graph = (self._term(term, solution, number) for term in template)
                if not (subject and predicate and value) or subject[0] == '"' or predicate[0] != "<":
                    continue
                if template.graph and not graph.startswith("<"):
                    continue
                is_matched = template.object[0] == "?" and value[0] == '"'
                for spelt in spellings.of(template.object, solution, subject) if spellings and is_matched else [value]:
                    self._budget.spend_on_statement(len(subject) + len(predicate) + len(spelt))
                    yield Template(subject, predicate, spelt, graph or default)

    def _term(self, term: str | None, solution: Solution, number: int) -> str:
        """Empty if it is unbound. A blank node of the template is a new one for each solution."""
        if not term or term[0] in '<"':
            return term or ""
        if is_blank(term):
            return f"{self._new_label}-{self._operations}-{number}-{term[2:].encode().hex()}"
        value = solution.get(term, "")
        if is_blank(value) and not value.startswith(self._new_label):
            return f"{self._new_label}-{self._operations}-{value[2:].encode().hex()}"
        return value

    def _require_resource(self, graph: str) -> None:
        if self._copy.site.iris.is_reserved(node_of(graph)):
            raise Malformed(
                f"The graph {graph} is the repository's own, and cannot be changed. Name a resource, or no graph."
            )
