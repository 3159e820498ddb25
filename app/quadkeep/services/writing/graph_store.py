"""Writes that create a resource if it is not there, and change it if it is."""

from collections.abc import Sequence

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding, Stale
from quadkeep.model.accounts import DEFAULT_WORKSPACE, Caller
from quadkeep.model.resources.iris import with_new_blank_nodes
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.services.service import Service
from quadkeep.services.write_path.guards import Guard
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.services.writing.inheriting import require_inherited_kept
from quadkeep.services.writing.receipts import Receipt


class GraphStore(Service):
    """Each method also says whether the resource is new. A new one goes into the guard's workspace."""

    def put(
        self, caller: Caller, iri: NamedNode, source: Source, guard: Guard, *, dry_run: bool = False
    ) -> tuple[Receipt, bool]:
        """Makes the document the whole description."""
        self._access(caller).require_login()
        warnings: list[Finding] = []
        statements = read_triples(source, iri, warnings)
        with self._writing(caller, dry_run=dry_run) as writer:
            if _is_absent(writer, iri):
                return Receipt.of(_create(writer, iri, statements, guard), writer, warnings), True
            resource = writer.open_for_change(iri, guard, whole=True)
            return Receipt.of(writer.replace(resource, statements), writer, warnings), False

    def merge(
        self, caller: Caller, iri: NamedNode, sources: Sequence[Source], guard: Guard, *, dry_run: bool = False
    ) -> tuple[Receipt, bool]:
        """Adds the documents' statements. As in any merge of RDF, each document's blank nodes are new ones."""
        self._access(caller).require_login()
        warnings: list[Finding] = []
        added = [each for source in sources for each in with_new_blank_nodes(read_triples(source, iri, warnings))]
        with self._writing(caller, dry_run=dry_run) as writer:
            if _is_absent(writer, iri):
                return Receipt.of(_create(writer, iri, added, guard), writer, warnings), True
            resource = writer.open_for_change(iri, guard, whole=True)
            own, ignored = writer.without_inherited(iri, added, resource)
            merged = [*resource.current.description.statements, *own]
            require_inherited_kept(writer, resource, merged)
            outcome = writer.replace(resource, merged)
            return Receipt.of(outcome, writer, [*warnings, *ignored]), False


def _is_absent(writer: Writer, iri: NamedNode) -> bool:
    """As far as the caller can tell. If it is only hidden from them, creating it is refused as for any used IRI."""
    return writer.context.readable(iri) is None and writer.context.visible_owner(iri) is None


def _create(writer: Writer, iri: NamedNode, statements: Sequence[Triple], guard: Guard) -> Outcome:
    if guard.tags is not None or guard.token is not None:
        raise Stale("The request asks for a resource that exists, and this would create one. Nothing was created.")
    return writer.create(iri, statements, guard.workspace or DEFAULT_WORKSPACE)
