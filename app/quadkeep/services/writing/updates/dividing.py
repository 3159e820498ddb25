"""Divides what an update has left in its working copy among the resources."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import Finding, Invalid
from quadkeep.model.editing.patches import with_own_blank_nodes
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import renamed
from quadkeep.services.writing.updates.budget import Budget
from quadkeep.services.writing.updates.working_copy import WorkingCopy, is_blank, is_provenance, node_of


class Rewrite(NamedTuple):
    """All that one resource is to say. Without statements, it is to be deleted."""

    iri: NamedNode
    statements: list[Triple]
    is_new: bool


def divide(copy: WorkingCopy, placed: Collection[tuple[str, str]], budget: Budget) -> list[Rewrite]:
    """One for each resource that has changed. `placed` has subjects, each with the resource that it must be in."""
    changed = [subject for subject, at_first in copy.touched.items() if copy.about(subject) != at_first]
    placed = [(subject, graph) for subject, graph in placed if copy.about(subject)]
    division = _Division(copy, budget)
    division.take(copy.holders.get(subject, subject) for subject in changed if not copy.is_new_part(subject))
    division.take(graph for subject, graph in placed if copy.is_new_part(subject) and graph in copy.views)
    if left := [subject for subject in changed if subject not in division.holders]:
        linked = {value for subject in changed for value in copy.objects_of(subject) if value != subject}
        # An embedded instance without a parent is taken too, so that the write path says why it cannot be a resource.
        division.take(subject for subject in left if subject not in linked and copy.types_of(subject))
    for subject in changed:
        division.check(subject)
    for subject, graph in placed:
        if (holder := division.holders.get(subject) or copy.holders[subject]) != graph:
            belongs = "is a resource of its own" if holder == subject else f"is a part of {holder}"
            message = f"This {belongs}, so the graph {graph} cannot hold statements about it. Leave the graph out."
            raise Invalid([_about(subject, message, copy)])
    return list(division.rewrites())


class _Division:
    def __init__(self, copy: WorkingCopy, budget: Budget) -> None:
        self.holders: dict[str, str] = {}
        self._copy, self._budget = copy, budget
        self._nodes: dict[str, list[str]] = {}

    def take(self, roots: Iterable[str]) -> None:
        for root in roots:
            if root in self._nodes:
                continue
            self._budget.check_time()
            self._budget.check_resources(len(self._nodes) + 1)
            self._nodes[root] = self._copy.nodes_of(root)
            for node in self._nodes[root]:
                if (first := self.holders.setdefault(node, root)) != root:
                    message = f"Both {first} and {root} link to this part, which can have one parent. Give each a copy."
                    raise Invalid([_about(node, message, self._copy)])

    def check(self, subject: str) -> None:
        copy, blank_nodes = self._copy, f"<{self._copy.site.iris.blank_nodes}"
        if (holder := self.holders.get(subject)) is None:
            message = "No resource links to this node. Link to it, or give it a type to make it a resource."
            raise Invalid([_about(subject, message, copy)])
        # If its parent lets go of it in this same update, the write path would take it for any other IRI.
        for value in copy.objects_of(subject):
            if value.startswith(blank_nodes) and (parent := copy.holders.get(value, holder)) != holder:
                message = f"This is a blank node of {parent}, and cannot have a second parent. Insert a copy with []."
                raise Invalid([_about(value, message, copy)])

    def rewrites(self) -> Iterator[Rewrite]:
        copy, iris = self._copy, self._copy.site.iris
        for root, nodes in self._nodes.items():
            self._budget.check_time()
            lines = [line for node in nodes for spellings in copy.about(node).values() for line in spellings]
            statements = read_stored("".join(f"{line} .\n" for line in lines))
            if is_blank(root):
                iri = iris.mint()
                yield Rewrite(iri, list(renamed(statements, {BlankNode(root[2:]): iri})), is_new=True)
            elif (view := copy.views.get(root)) is None:
                if root == f"<{iris.base}/>":
                    raise Invalid([_about(root, "In SPARQL, <> is the site's address. Write [] for a new IRI.", copy)])
                yield Rewrite(node_of(root), statements, is_new=True)
            elif not all(map(is_provenance, copy.about(root))):
                yield Rewrite(node_of(root), list(with_own_blank_nodes(statements, view.own, iris)), is_new=False)
            elif all(map(is_provenance, lines)):
                yield Rewrite(node_of(root), [], is_new=False)
            else:
                message = (
                    "Its own statements would go, and its parts' would stay. A part cannot outlive its parent, or "
                    f"move to another. DROP GRAPH {root} deletes all, and a copy of a part needs a new IRI."
                )
                raise Invalid([_about(root, message, copy)])


def _about(node: str, message: str, copy: WorkingCopy) -> Finding:
    """A new blank node has no name that the caller would know, so one of its statements stands for it."""
    if not is_blank(node):
        return Finding(node_of(node), message)
    example = next((f" that has {line.partition(' ')[2][:200]}" for line in copy.about(node)), "")
    return Finding(None, f"A blank node{example}: {message}")
