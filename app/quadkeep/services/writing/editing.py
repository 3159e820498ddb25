"""Creating, changing and deleting one resource."""

from collections.abc import Callable
from dataclasses import replace
from secrets import token_hex
from typing import TypeVar

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Finding, Malformed, OverLimit, Stale
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.editing.drafts import root_of
from quadkeep.model.editing.patches import patched
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.model.resources.resource import Token
from quadkeep.rdf.reading.parsing import Source, read_triples, read_triples_about_new
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import time_literal
from quadkeep.services.service import Service
from quadkeep.services.write_path.groundwork import lay_groundwork
from quadkeep.services.write_path.guards import UNGUARDED, Guard
from quadkeep.services.write_path.writer import Writer
from quadkeep.services.writing.receipts import Receipt

MAX_NEW_IRIS = 10_000

_Answer = TypeVar("_Answer")


class Editing(Service):
    def new_iris(self, caller: Caller, count: int) -> Table:
        self._access(caller).require_editor_somewhere("mint IRIs")
        if count > MAX_NEW_IRIS:
            raise OverLimit(f"Ask for at most {MAX_NEW_IRIS:,} IRIs at a time.")
        return Table(["new"], [[self._store.iris.mint()] for _ in range(count)])

    def token(self, caller: Caller, iri: NamedNode, guard: Guard = UNGUARDED) -> Table:
        """The resource's edit token, which stays the same until a write spends it."""
        with self._writing(caller) as writer:
            resource = writer.open(iri)
            writer.access.require_on(Role.EDITOR, resource, f"get a token for {iri}")
            guard.check(resource, writer.change.site)
            # Not Base64, which can start with a minus sign. CSV would guard that against spreadsheets, and so alter it.
            token = resource.token or Token(token_hex(18), writer.stamp)
            writer.change.save(replace(resource, token=token))
        at, by = token.stamp.at, token.stamp.by
        label = Literal(self._store.iris.user_name(by.value))
        row: Row = [Literal(token.secret), time_literal(at), by, Literal(resource.token is None), label]
        return Table(["token", "created", "creator", "new", "creatorLabel"], [row])

    def create(self, caller: Caller, iri: NamedNode | None, insert: Source, workspace: str) -> Receipt:
        return self.create_and_tell(caller, iri, insert, workspace, tell=lambda receipt: receipt)

    def create_and_tell(
        self,
        caller: Caller,
        iri: NamedNode | None,
        insert: Source,
        workspace: str,
        guard: Guard = UNGUARDED,
        *,
        dry_run: bool = False,
        tell: Callable[[Receipt], _Answer],
    ) -> _Answer:
        """`tell` only prepares the answer: another thread may call it before the resource is sure to be on disk."""
        iri, statements, warnings = self._read(caller, iri, insert)
        access, groundwork = self._access(caller), None
        if access.role_in(workspace) >= Role.EDITOR and len(statements) <= self._settings.max_statements:
            groundwork = lay_groundwork({iri: statements}, access.site).get(iri)

        def write(writer: Writer) -> Callable[[], _Answer]:
            outcome = writer.create(iri, statements, workspace, groundwork=groundwork)
            if guard.tags is not None:
                raise Stale("If-Match asks for a resource that exists, and this would create one. Nothing was created.")
            return lambda: tell(Receipt.of(outcome, writer, warnings))

        if groundwork and groundwork.is_light and not dry_run:
            return self._store.shared_transaction(lambda change: write(Writer(caller, change, self._store)))
        with self._writing(caller, dry_run=dry_run) as writer:
            answer = write(writer)
        return answer()

    def replace(
        self, caller: Caller, iri: NamedNode | None, insert: Source, guard: Guard, *, dry_run: bool = False
    ) -> Receipt:
        iri, statements, warnings = self._read(caller, iri, insert)
        with self._writing(caller, dry_run=dry_run) as writer:
            resource = writer.open_for_change(iri, guard, whole=True)
            return Receipt.of(writer.replace(resource, statements), writer, warnings)

    def update(
        self,
        caller: Caller,
        iri: NamedNode | None,
        delete: Source | None,
        insert: Source | None,
        guard: Guard,
        *,
        dry_run: bool = False,
    ) -> Receipt:
        if delete is None and insert is None:
            raise Malformed("An update needs `delete`, `insert` or both.")
        iri, inserts, warnings = self._read(caller, iri, insert)
        deletes = read_triples(delete, iri, warnings) if delete else []
        with self._writing(caller, dry_run=dry_run) as writer:
            resource = writer.open_for_change(iri, guard, whole=True)
            inserted, ignored = writer.without_inherited(iri, inserts, resource)
            deleted, _ = writer.without_inherited(iri, deletes, resource)
            statements, misses = patched(resource.current.description, deleted, inserted, writer.change.site.iris)
            warnings += [*ignored, *misses]
            if all(statement.predicate in PROVENANCE for statement in statements):
                return Receipt.of(writer.delete(resource), writer, warnings)
            return Receipt.of(writer.replace(resource, statements), writer, warnings)

    def delete(self, caller: Caller, iri: NamedNode, guard: Guard, *, dry_run: bool = False) -> Receipt:
        with self._writing(caller, dry_run=dry_run) as writer:
            return Receipt.of(writer.delete(writer.open_for_change(iri, guard)), writer)

    def check(self, caller: Caller, iri: NamedNode, guard: Guard) -> None:
        """Refuses if the resource does not meet the guard now. For writes that leave its description alone."""
        with self._writing(caller, dry_run=True) as writer:
            resource = writer.open(iri)
            writer.access.require_on(Role.EDITOR, resource, f"change {iri}")
            guard.check(resource, writer.change.site)

    def require_administrator(self, caller: Caller, to: str) -> None:
        """For a route that must refuse the caller before it judges their preconditions."""
        self._access(caller).require_administrator(to)

    def _read(
        self, caller: Caller, iri: NamedNode | None, source: Source | None
    ) -> tuple[NamedNode, list[Triple], list[Finding]]:
        """The resource, the statements about it, and warnings. Parsing is done before the writer's turn begins."""
        access = self._access(caller)
        access.require_login()
        warnings: list[Finding] = []
        if iri:
            return iri, read_triples(source, iri, warnings) if source else [], warnings
        if source is None:
            raise Malformed("The argument `uri` is missing.")
        statements, minted = read_triples_about_new(source, access.site.iris.mint, warnings)
        root = root_of(statements, access.site)
        if minted and root.value.startswith(f"{minted.value}#"):
            raise Malformed(
                f"The root subject <{root.value.removeprefix(minted.value)}> is relative. Write it in full. "
                "To have an IRI minted, write <>, or in JSON-LD leave out the @id."
            )
        if minted and root != minted:
            raise Malformed(f"<> and <#...> are relative IRIs, but the root subject is {root}. Write them in full.")
        return root, statements, warnings
