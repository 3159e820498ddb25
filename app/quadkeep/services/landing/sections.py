"""Shares a resource's own statements out among the sections of its page. Each has a place in one of them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.ontology.hierarchy import TO_NARROWER
from quadkeep.model.ontology.languages import Languages, main_language
from quadkeep.model.ontology.naming import Names, Role
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.files import files_in
from quadkeep.rdf.lookup import values_of
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF, SKOSXL
from quadkeep.services.reading.names import Namer

_MAX_OTHER_NAMES = 20
_TECHNICAL = frozenset({RDF.type, QK.contentModel, QK.inheritsDefaultRecord, QK.inherited})


@dataclass(frozen=True)
class Heading:
    name: Literal | None
    other_names: Sequence[Literal]
    description: Literal | None

    @classmethod
    def of(cls, name: Literal | None, names: Names, languages: Languages) -> "Heading":
        others = [text for text in names.others if text != name and not _is_foreign_to(name, text, languages)]
        return cls(name, others[:_MAX_OTHER_NAMES], languages.best(names.descriptions))


@dataclass
class Sections:
    main: list[Triple] = field(default_factory=list)
    translations: list[Triple] = field(default_factory=list)
    """Texts that the page has in a better language."""
    technical: list[Triple] = field(default_factory=list)


def sections_of(
    description: Description, heading: Heading, ontology: Ontology, namer: Namer, *, has_branches: bool
) -> Sections:
    """Less what the heading and the list of files show. `has_branches` says that a tree has the narrower concepts."""
    languages, sections = namer.languages, Sections()
    statements: list[Triple] = []
    for statement in description.nodes[description.iri]:
        # A SKOS-XL label reads as its text does. What else is said of it is a detail.
        texts = _label_texts(statement, ontology, namer)
        statements += [Triple(description.iri, statement.predicate, text) for text in texts] or [statement]
        if texts:
            sections.technical.append(statement)
    shown_apart = {(RDF.type, type_) for type_ in ontology.telling_types(types_in(statements))}
    shown_apart |= {(file.kind.link, file.node) for file in files_in(description)}
    technical = {*_TECHNICAL, *TO_NARROWER} if has_branches else _TECHNICAL
    roles = ontology.naming.roles
    in_heading: dict[Role | None, Collection[object]] = {
        Role.NAME: {heading.name},
        Role.OTHER_NAME: set(heading.other_names),
        Role.DESCRIPTION: {heading.description},
    }
    translated = _in_lesser_languages(statements, languages)
    for statement in statements:
        role, value = roles.get(statement.predicate), statement.object
        if value in in_heading.get(role, ()) or (statement.predicate, value) in shown_apart:
            continue
        if statement.predicate in technical or role is Role.HIDDEN_NAME:
            sections.technical.append(statement)
        elif statement in translated or (role is Role.OTHER_NAME and _is_foreign_to(heading.name, value, languages)):
            sections.translations.append(statement)
        else:
            sections.main.append(statement)
    return sections


def _label_texts(statement: Triple, ontology: Ontology, namer: Namer) -> list[Term]:
    is_label = statement.predicate in ontology.naming.links_to_names
    return values_of(statement.object, SKOSXL.literalForm, namer.lookup) if is_label else []


def _is_foreign_to(name: Literal | None, text: Term, languages: Languages) -> bool:
    if not (isinstance(text, Literal) and text.language):
        return False
    return main_language(text.language) != main_language((name.language if name else None) or languages.site)


def _in_lesser_languages(statements: Sequence[Triple], languages: Languages) -> set[Triple]:
    """A text without a language is never among them: it may be a code or a number."""
    by_property: dict[NamedNode, dict[Literal, Triple]] = defaultdict(dict)
    for statement in statements:
        if isinstance(statement.object, Literal):
            by_property[statement.predicate][statement.object] = statement
    lesser = set()
    for texts in by_property.values():
        best = {main_language(text.language or languages.site) for text in languages.all_best(list(texts))}
        lesser |= {texts[text] for text in texts if text.language and main_language(text.language) not in best}
    return lesser
