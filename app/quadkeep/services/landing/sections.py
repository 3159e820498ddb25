"""Shares a resource's own statements out among the sections of its page. Each has a place in one of them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.ontology.languages import Languages, main_language
from quadkeep.model.ontology.naming import Names, Role
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.vocabulary import QK, RDF

_TECHNICAL = frozenset({RDF.type, QK.contentModel, QK.inheritsDefaultRecord, QK.inherited})


@dataclass(frozen=True)
class Heading:
    name: Literal | None
    other_names: Sequence[Literal]
    description: Literal | None

    @classmethod
    def of(cls, names: Names, languages: Languages) -> "Heading":
        name = languages.best(names.names)

        def language_of(text: Literal | None) -> str:
            return main_language((text.language if text else None) or languages.site)

        others = [text for text in names.others if text.language is None or language_of(text) == language_of(name)]
        return cls(name, [text for text in others if text != name], languages.best(names.descriptions))


@dataclass
class Sections:
    main: list[Triple] = field(default_factory=list)
    translations: list[Triple] = field(default_factory=list)
    """Texts that the page has in a better language."""
    technical: list[Triple] = field(default_factory=list)


def sections_of(statements: Sequence[Triple], heading: Heading, ontology: Ontology, languages: Languages) -> Sections:
    """Less the statements that the heading shows."""
    roles = ontology.naming.roles
    in_heading: dict[Role | None, Collection[object]] = {
        Role.NAME: {heading.name},
        Role.OTHER_NAME: set(heading.other_names),
        Role.DESCRIPTION: {heading.description},
    }
    translated = _in_lesser_languages(statements, languages)
    sections = Sections()
    for statement in statements:
        role, value = roles.get(statement.predicate), statement.object
        if value in in_heading.get(role, ()):
            continue
        if statement.predicate in _TECHNICAL or role is Role.HIDDEN_NAME:
            sections.technical.append(statement)
        elif statement in translated or (role is Role.OTHER_NAME and isinstance(value, Literal) and value.language):
            sections.translations.append(statement)
        else:
            sections.main.append(statement)
    return sections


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
