"""What an administrator chooses from when editing resource maps."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.naming import words_in
from quadkeep.rdf.lookup import lookup_in, values_of
from quadkeep.rdf.vocabulary import SH
from quadkeep.services.service import Service
from quadkeep.shacl.validation import shape_library

_MANAGE = "manage resource maps"


@dataclass(frozen=True)
class Choice:
    iri: NamedNode
    name: str


class MapChoices(Service):
    def kinds(self, caller: Caller) -> list[str]:
        """The names of the maps that hold something."""
        access = self._access(caller)
        access.require_administrator(_MANAGE)
        return sorted(access.site.maps)

    def forms(self, caller: Caller) -> list[Choice]:
        """The loaded shapes that have an IRI and fields."""
        access = self._access(caller)
        access.require_administrator(_MANAGE)
        library, languages = shape_library(access.site.schema), self._languages(caller)
        lookup, forms = lookup_in(library), []
        for shape in library:
            if isinstance(shape, NamedNode) and values_of(shape, SH.property, lookup):
                name = languages.best(access.site.ontology.naming.names_of(shape, lookup).names)
                forms.append(Choice(shape, name.value if name else words_in(shape)))
        return sorted(forms, key=lambda form: form.name.casefold())
