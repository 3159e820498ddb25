"""What kind of work or agent a thing is. No two ontologies share their classes, so the classes' names decide."""

from collections.abc import Iterable, Iterator
from enum import Enum

from pyoxigraph import NamedNode

from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.naming import words_in
from quadkeep.model.ontology.ontology import Ontology


class Genre(Enum):
    """A kind of work, with its type in BibTeX, in RIS and in schema.org."""

    CONFERENCE_PAPER = ("inproceedings", "CPAPER", "ScholarlyArticle")
    CHAPTER = ("incollection", "CHAP", "Chapter")
    THESIS = ("phdthesis", "THES", "Thesis")
    REPORT = ("techreport", "RPRT", "Report")
    ARTICLE = ("article", "JOUR", "ScholarlyArticle")
    BOOK = ("book", "BOOK", "Book")
    DATASET = ("misc", "DATA", "Dataset")
    SOFTWARE = ("misc", "COMP", "SoftwareApplication")
    IMAGE = ("misc", "FIGURE", "ImageObject")
    PERSON = ("misc", "GEN", "Person")
    ORGANISATION = ("misc", "GEN", "Organization")
    OTHER = ("misc", "GEN", "Thing")

    def __init__(self, bibtex: str, ris: str, schema_org: str) -> None:
        self.bibtex, self.ris, self.schema_org = bibtex, ris, schema_org


# How the name of a class ends. Where several fit, the first counts.
_ENDINGS = {
    Genre.CONFERENCE_PAPER: ("conference paper", "proceedings paper"),
    Genre.CHAPTER: ("chapter", "book section"),
    Genre.THESIS: ("thesis", "dissertation"),
    Genre.REPORT: ("report", "working paper"),
    Genre.ARTICLE: ("article", "paper", "preprint"),
    Genre.BOOK: ("book", "monograph"),
    Genre.DATASET: ("dataset", "data set"),
    Genre.SOFTWARE: ("software", "software application", "source code"),
    Genre.IMAGE: ("image", "image object", "photograph"),
    Genre.PERSON: ("person",),
    Genre.ORGANISATION: (
        *("organization", "organisation", "organizational unit", "institution", "institute", "university"),
        *("department", "laboratory", "lab", "facility", "company", "corporation", "consortium", "research group"),
    ),
}
_ENGLISH = Languages("en")


def genre_of(types: Iterable[NamedNode], ontology: Ontology) -> Genre:
    """By the names of the types, or else by those of the classes above them."""
    own = frozenset(types)
    for classes in (own, ontology.with_superclasses(map(ontology.as_described, own))):
        names = [f" {name.lower()}" for class_ in classes for name in _names(class_, ontology)]
        for genre, endings in _ENDINGS.items():
            if any(name.endswith(f" {ending}") for name in names for ending in endings):
                return genre
    return Genre.OTHER


def _names(class_: NamedNode, ontology: Ontology) -> Iterator[str]:
    yield words_in(class_)
    yield ontology.label_of(class_, _ENGLISH)
