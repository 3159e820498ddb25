"""Citations of resources."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.errors import Refusal, Unavailable
from quadkeep.model.accounts import Caller
from quadkeep.model.bibliographic.citation import Citation, Citer
from quadkeep.model.bibliographic.dublin_core import DublinCore
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.views import is_public
from quadkeep.services.reading.dublin_core import dublin_core_values
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.presenting import open_for_reading
from quadkeep.services.service import Service


@dataclass(frozen=True)
class Cited:
    citation: Citation
    is_public: bool
    """Whether the public may read the version that is cited."""


class Citing(Service):
    def cite(self, caller: Caller, iri: NamedNode, version: int | None = None) -> Cited:
        """From the Dublin Core that the caller gets. Where a model's mapping fails, it has little but the name."""
        opened = open_for_reading(self._store, caller, iri, version)
        access, resource, view = opened.access, opened.resource, opened.view
        access.require_origin(resource)
        site, languages = access.site, self._languages(caller)
        namer = Namer(self._store.records, access, languages)
        namer.include(view)
        built_in = DublinCore(site, namer)
        try:
            record = dublin_core_values(self._store, opened, built_in)
        except Unavailable:
            raise
        except Refusal:
            record = []
        citation = Citer(site.ontology, built_in, languages, site.look.name or self._settings.name).cite(view, record)
        has_public_origin = resource.origin is None or is_public(resource.origin.resource, site)
        return Cited(citation, view.status is Status.RELEASED and is_public(resource, site) and has_public_origin)
