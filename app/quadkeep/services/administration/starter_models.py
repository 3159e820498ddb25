"""Content models that an owner makes from a few choices, so that collections need no Turtle."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Conflict, Malformed
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.naming import words_in
from quadkeep.model.resources.content_models import PRIMARY_TYPES, Cascade, ContentModel, Kind
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.rdf.lookup import lookup_in
from quadkeep.rdf.vocabulary import QK, RDF, RDFS, SH
from quadkeep.services.service import Service


@dataclass(frozen=True)
class ModelChoices:
    name: str
    kind: Kind
    workspace: str
    """Whoever may read it can use the model."""
    is_ordered: bool = False
    takes_members_along: bool = False
    """Whether submitting or releasing a container does the same to those of its members that are ready for it."""


class StarterModels(Service):
    def listing(self, caller: Caller) -> Sequence[tuple[str, ContentModel]]:
        """The models in force, by their names."""
        access = self._access(caller)
        access.require_administrator("change the content models")
        ontology, languages = access.site.ontology, self._languages(caller)

        def name_of(model: ContentModel) -> str:
            names = ontology.naming.names_of(model.iri, lookup_in(model.description.nodes)).names
            name = languages.best(names)
            return name.value if name else words_in(model.iri)

        named = ((name_of(model), model) for model in access.site.schema.models.values())
        return sorted(named, key=lambda pair: (pair[0].casefold(), pair[1].iri.value))

    def release(self, caller: Caller, choices: ModelChoices) -> NamedNode:
        taken = {name.casefold() for name, _ in self.listing(caller)}
        if not choices.name:
            raise Malformed("Give the content model a name.")
        if choices.name.casefold() in taken:
            raise Conflict(f"A content model is called {choices.name!r} already. Give this one another name.")
        iri = self._store.iris.mint()
        with self._writing(caller) as writer:
            writer.create(iri, _statements(iri, choices), choices.workspace)
            writer.move(iri, Transition.SUBMIT)
            writer.move(iri, Transition.RELEASE)
        return iri


def _statements(iri: NamedNode, choices: ModelChoices) -> list[Triple]:
    primary_type = next(type_ for type_, kind in PRIMARY_TYPES.items() if kind is choices.kind)
    said: list[tuple[NamedNode, NamedNode | Literal]] = [
        (RDF.type, QK.ContentModel),
        (RDF.type, SH.NodeShape),
        (RDFS.label, Literal(choices.name)),
        (QK.primaryType, primary_type),
    ]
    if choices.kind is Kind.CONTAINER and choices.is_ordered:
        said.append((QK.ordered, Literal(True)))
    if choices.kind is Kind.CONTAINER and choices.takes_members_along:
        said += [(rule, Literal(str(Cascade.TRIED))) for rule in (QK.submitRule, QK.releaseRule)]
    return [Triple(iri, predicate, value) for predicate, value in said]
