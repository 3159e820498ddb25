"""What the reading and the writing of sheets both stand on."""

from collections.abc import Collection, Sequence

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES
from quadkeep.rdf.vocabulary import OWL
from quadkeep.services.finding.catalogue import FindingService
from quadkeep.services.forms.choosing import Forms
from quadkeep.services.reading.site_terms import SiteTerms
from quadkeep.services.sheets.headings import Headings
from quadkeep.services.sheets.node_forms import RowForms


class SheetService(FindingService):
    def _terms(self, caller: Caller) -> SiteTerms:
        return SiteTerms.of(self._store.site.schema, self._languages(caller))

    def _forms(
        self, caller: Caller, type_: NamedNode | None, workspace: str | None, model: NamedNode | None = None
    ) -> RowForms:
        forms = Forms(self._store)
        form = forms.for_type(caller, type_ or OWL.Thing, workspace, model)
        plain = (
            forms.for_type(caller, type_ or OWL.Thing, workspace, model, uses_maps=False) if form.is_mapped else form
        )
        of_model = [shape for shape in (form.model.default_profile, form.model.iri) if shape] if form.model else []
        return RowForms(plain.reader, type_, of_model, form.layout.fields if form.is_mapped else ())


def headings_for(forms: RowForms, types_of_rows: Sequence[Collection[NamedNode]], terms: SiteTerms) -> Headings:
    own = list(dict.fromkeys(forms.of(types) for types in types_of_rows if types))
    return Headings([forms.main, *own] if forms.type or not own else own, terms)


def common_type(types_of_rows: Sequence[Collection[NamedNode]]) -> NamedNode | None:
    """The one type of all rows, if there is such."""
    types = {type_ for types in types_of_rows for type_ in types} - TECHNICAL_TYPES
    return types.pop() if len(types) == 1 else None
