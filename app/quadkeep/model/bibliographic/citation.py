"""What is needed to cite a resource, picked from its Dublin Core for one reader."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from urllib.parse import quote, unquote

from pyoxigraph import Literal, NamedNode

from quadkeep.model.bibliographic.dublin_core import DublinCore, Value
from quadkeep.model.bibliographic.genres import Genre, genre_of
from quadkeep.model.ontology.elements import LICENCES, PART_OF
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import types_in
from quadkeep.model.views import View
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import DC, DCTERMS, QK

_DATE = re.compile(r"(?<!\d)\d{4}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01]))?)?(?!\d)", re.ASCII)
_DOI = re.compile(r"(?:doi:\s*|(https?://(?:dx\.)?doi\.org/))?(10\.\d{4,9}/.+)", re.IGNORECASE)
_NOT_IN_A_DOI = re.compile(r"[\s{}\\]")
_SPACE_OR_CONTROL = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True)
class Agent:
    name: str
    """Its IRI, if the reader may read no name."""
    iri: str | None = None
    is_organisation: bool = False


@dataclass(frozen=True)
class Citation:
    """Each text is one line."""

    iri: NamedNode
    genre: Genre
    title: str
    is_titled: bool
    """False if the title is only the IRI."""
    creators: Sequence[Agent]
    contributors: Sequence[Agent]
    date: str
    """A year, perhaps with a month and a day, as in 2024-03-09."""
    publisher: Agent
    container: str | None
    """The journal, book or series that it is part of."""
    description: str | None
    subjects: Sequence[str]
    language: str | None
    licence: str | None
    doi: str | None
    pid: str | None
    """Its persistent identifier, unless that is the DOI."""

    @property
    def year(self) -> str:
        return self.date[:4]

    @property
    def doi_address(self) -> str | None:
        return f"https://doi.org/{quote(self.doi, safe='/:;()')}" if self.doi else None


class Citer:
    """Makes citations in one reader's languages."""

    def __init__(self, ontology: Ontology, names: DublinCore, languages: Languages, site_name: str) -> None:
        self._ontology = ontology
        self._names = names
        self._languages = languages
        self._site_name = site_name

    def cite(self, view: View, record: Iterable[Value]) -> Citation:
        """Without a date it has that of the deposit, and without a publisher the site's name."""
        iri = view.description.iri
        values: dict[NamedNode, list[Value]] = defaultdict(list)
        for value in record:
            values[value.element].append(value)
        provenance = {statement.predicate: text_of(statement.object) for statement in view.provenance}
        pid = provenance.get(QK.pid, "")
        main_titles = [value for value in values[DC.title] if value.predicate != DCTERMS.alternative]
        title = self._best(main_titles) or self._name_of(iri) or self._best(values[DC.title])
        dates = (_DATE.search(text) for text in self._texts(values[DC.date], literals_only=True))
        dois = map(_doi_in, [pid, *self._texts(values[DC.identifier]), iri.value])
        licences = [value for value in values[DC.rights] if value.predicate in LICENCES]
        return Citation(
            iri=iri,
            genre=genre_of(types_in(view.description.nodes[iri]), self._ontology),
            title=title or iri.value,
            is_titled=bool(title),
            creators=self._agents(values[DC.creator]),
            contributors=self._agents(values[DC.contributor]),
            date=next((date[0] for date in dates if date), provenance[QK.created][:10]),
            publisher=self._publisher(values[DC.publisher]),
            container=self._container(values[DC.relation]) or self._further_container(view),
            description=self._best(values[DC.description]),
            subjects=list(dict.fromkeys(self._texts(values[DC.subject], literals_only=True))),
            language=next(iter(self._texts(values[DC.language], literals_only=True)), None),
            licence=next(iter(self._texts(licences)), None),
            doi=next(filter(None, dois), None),
            pid=pid if pid and not _doi_in(pid) else None,
        )

    def _best(self, values: Sequence[Value]) -> str | None:
        texts = (form for value in values for form in value.forms if isinstance(form, Literal))
        best = self._languages.best(texts)
        return _one_line(best) if best else None

    def _texts(self, values: Sequence[Value], *, literals_only: bool = False) -> list[str]:
        forms = (value.best(self._languages) for value in values)
        return [_one_line(form) for form in forms if isinstance(form, Literal) or not literals_only]

    def _name_of(self, iri: NamedNode) -> str | None:
        name = self._languages.best(self._names.names_of(iri))
        return _one_line(name) if name else None

    def _agents(self, values: Sequence[Value]) -> list[Agent]:
        genres = {types: genre_of(types, self._ontology) for types in {value.types for value in values}}
        return [
            Agent(
                _one_line(value.best(self._languages)),
                value.term.value if isinstance(value.term, NamedNode) else None,
                is_organisation=genres[value.types] is Genre.ORGANISATION,
            )
            for value in values
        ]

    def _publisher(self, values: Sequence[Value]) -> Agent:
        named = (agent for agent in self._agents(values) if agent.name != agent.iri)
        return next(named, Agent(_one_line(Literal(self._site_name))))

    def _container(self, relations: Sequence[Value]) -> str | None:
        whole = next((value for value in relations if value.predicate in PART_OF), None)
        if whole is None:
            return None
        form = whole.best(self._languages)
        return self._name_of(form) if isinstance(form, NamedNode) else _one_line(form)

    def _further_container(self, view: View) -> str | None:
        name = self._languages.best(self._names.names_of_whole(view.description))
        return _one_line(name) if name else None


def _one_line(term: Term) -> str:
    return _SPACE_OR_CONTROL.sub(" ", text_of(term)).strip()


def _doi_in(identifier: str) -> str | None:
    """The DOI that is written bare, after `doi:`, or as a link."""
    found = _DOI.fullmatch(identifier)
    if found is None:
        return None
    doi = unquote(found[2]) if found[1] else found[2]
    return doi if doi.isprintable() and not _NOT_IN_A_DOI.search(doi) else None
