"""Callers' SPARQL. Access is settled before a query runs, by the choice of its dataset."""

from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed, OverLimit
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.rdf.query_text import GraphChoice, QueryText, undeclared_prefixes
from quadkeep.services.reading.describing import describe
from quadkeep.services.reading.site_terms import SiteTerms
from quadkeep.services.service import Service
from quadkeep.storage.querying import datasets
from quadkeep.storage.querying.job import Answer, Dataset, QueryJob
from quadkeep.storage.querying.view_graphs import Variant
from quadkeep.storage.store import Store

MAX_QUERY_CHARACTERS = 1_000_000
_IS_AN_UPDATE = (
    "This is an update, not a query. POST it to /sparql as `update`, or to /update as application/sparql-update."
)

PUBLISHED_VIEWS = ("published", "published-resources", "public")
USER_VIEWS = ("user", "user-resources")
CURRENT_VIEW = "current"
VIEWS = (*USER_VIEWS, CURRENT_VIEW, *PUBLISHED_VIEWS, "ontology", "all", "metadata")

_MAX_PREFIXES_NAMED = 10
_NO_INFERRED_TYPES = (
    "This site does not store inferred types, so SPARQL cannot use `inferred=true`. Follow the stated hierarchy with "
    "a/rdfs:subClassOf*, or ask an administrator to set QUADKEEP_INFERRED_TYPES. Reads and /harvest need no setting."
)


@dataclass(frozen=True)
class Scope:
    view: str = "user"
    workspace: str | None = None
    graphs: GraphChoice = field(default_factory=GraphChoice)
    inferred: bool = False


class Querying(Service):
    def query(
        self,
        caller: Caller,
        text: str,
        scope: Scope,
        table_format: TableFormat | None,
        syntax: Syntax | None,
        seconds: float | None = None,
    ) -> Answer:
        if len(text) > MAX_QUERY_CHARACTERS:
            raise OverLimit(f"The query is longer than the limit of {MAX_QUERY_CHARACTERS:,} characters.")
        base = self._store.iris.base + "/"
        read = QueryText(text, base)
        if read.is_update:
            raise Malformed(_IS_AN_UPDATE)
        limit = min(seconds or self._settings.query_seconds, self._settings.query_seconds)
        if scope.view not in ("ontology", "metadata"):
            self._store.waiting_room.wait(limit, only_if_it_narrows=not scope.inferred)
        access = self._access(caller)
        dataset = dataset_for(self._store, access, scope, scope.graphs or read.graphs)
        job = QueryJob(text, base, dataset, limit, table_format, syntax)
        try:
            return describe(self._store, access, job) if read.is_describe else self._store.engine.answer(job)
        except Malformed as fault:
            # The parser does not say which prefix it missed, and often not even that it missed one.
            if "line" in fault.details and (missing := undeclared_prefixes(text)):
                raise self._naming_prefixes(caller, missing[:_MAX_PREFIXES_NAMED], fault) from None
            raise

    @property
    def has_inferred_types(self) -> bool:
        return self._store.site.layout.inferred_types

    def graphs(self, caller: Caller, scope: Scope) -> list[NamedNode]:
        """The graphs that make up the caller's default graph."""
        dataset = dataset_for(self._store, self._access(caller), scope, scope.graphs)
        return [NamedNode(name) for name in dataset.default]

    def _naming_prefixes(self, caller: Caller, missing: list[str], fault: Malformed) -> Malformed:
        known = SiteTerms.of(self._store.site.schema, self._languages(caller)).prefixes.namespaces
        sentences = ["The query cannot be read."]
        for prefix in missing:
            sentences.append(f"The prefix {prefix}: is not declared.")
            if prefix in known:
                sentences.append(f"Its usual declaration is `PREFIX {prefix}: <{known[prefix]}>`.")
            else:
                sentences.append(f"Start the query with PREFIX {prefix}: and its IRI in angle brackets.")
        prefixes = {prefix: known.get(prefix) for prefix in missing}
        return Malformed(" ".join(sentences), **fault.details, prefixes=prefixes)


def dataset_for(store: Store, access: Access, scope: Scope, choice: GraphChoice) -> Dataset:
    """The graphs that the caller may read, within the scope and among those that they have chosen."""
    only = access.workspace(scope.workspace).name if scope.workspace else None
    if scope.view in ("all", "metadata"):
        access.require_administrator(f"query the view {scope.view!r}")
    if scope.inferred and not access.site.layout.inferred_types:
        raise Malformed(_NO_INFERRED_TYPES)
    if scope.inferred and choice:
        raise Malformed("`inferred=true` applies to a whole view. Leave out FROM, or narrow it with `workspace`.")
    shows_drafts = scope.view in (*USER_VIEWS, CURRENT_VIEW, "all")
    memberships = access.memberships if shows_drafts else []
    if scope.view == "ontology":
        dataset = datasets.ontologies()
    elif scope.view == "metadata":
        dataset = datasets.metadata()
    else:
        # A query that names its graphs gets those as they are stored.
        variant = Variant(current=scope.view == CURRENT_VIEW and not choice, inferred=scope.inferred)
        dataset = datasets.resources(memberships, only, access.site, variant)
    if scope.view == "all" and only is None:
        dataset = datasets.with_every_named_graph(dataset)
    if not choice:
        return dataset
    named = store.records.load_all({*choice.default, *choice.named}) if shows_drafts else {}
    own = {
        iri
        for iri, resource in named.items()
        if access.has_full_access(resource) and access.reads(resource) and only in (None, resource.workspace)
    }
    return datasets.narrowed(dataset, choice, lambda graph: graph in own)
