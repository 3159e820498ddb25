"""Spells literals and links as people write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from urllib.parse import quote, unquote

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.naming import words_in
from quadkeep.rdf.dates import is_date
from quadkeep.rdf.terms import local_name, time_of
from quadkeep.rdf.vocabulary import DCAT, FOAF, RDFS, VCARD, XSD, schema_org
from quadkeep.services.landing.outline import Link, Target
from quadkeep.web.pages.support import page_of, url
from quadkeep.web.requests.context import repository

_BOOLEANS = {"true": "Yes", "1": "Yes", "false": "No", "0": "No"}
_E_MAIL = re.compile(r"(?:mailto:)?([\w.+'-]{1,64}@(?:[\w-]{1,63}\.){1,8}[A-Za-z]{2,63})")
_WEB_ADDRESS = re.compile(r"https?://(?P<rest>(?P<host>[^\s/?#]+)(?P<path>[/?#]\S*)?)")
_WORDS = re.compile(r"[^\W\d_]{2,}(?:[_-][^\W\d_]+)*")
_DAY = re.compile(r"(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?")
_RESOLVERS = ("doi.org", "hdl.handle.net", "n2t.net")
_TO_WEB_PAGES = frozenset(
    {
        RDFS.seeAlso,
        FOAF.homepage,
        FOAF.page,
        FOAF.weblog,
        VCARD.hasURL,
        VCARD.url,
        DCAT.accessURL,
        DCAT.downloadURL,
        DCAT.landingPage,
        *schema_org("url", "contentUrl", "codeRepository"),
    }
)


@dataclass(frozen=True)
class Wording:
    text: str
    href: str | None = None
    language: str | None = None
    exact: str | None = None
    """The value as it is stored, where the text differs from it."""
    note: str | None = None


def wording(value: Literal | Link, property_: NamedNode | None = None) -> Wording:
    if isinstance(value, Literal):
        return _of_literal(value)
    if value.name is None:
        return _of_unnamed(value.iri, is_web_page=property_ in _TO_WEB_PAGES)
    return Wording(value.name.value, _address_of(value), language_of(value.name))


def language_of(text: Literal) -> str | None:
    """For a `lang` attribute. Text without a tag is in the site's language, and a page's own words are English."""
    language = text.language or (repository().settings.language if text.datatype == XSD.string else None)
    return None if language == "en" else language


def capitalised(label: str) -> str:
    """For a label that starts a line. "mRNA" stays as it is."""
    return label[:1].upper() + label[1:] if label.partition(" ")[0].islower() else label


def briefly(moment: Literal) -> str:
    """A date that only stands in for a resource. Where a time must be given, a year is stored as its first instant."""
    year = re.fullmatch(r"(\d{4})-01-01T00:00:00", moment.value)
    return year[1] if year else _of_literal(moment).text


def _address_of(link: Link) -> str:
    if link.target is Target.TERM:
        return url("/ui/term", uri=link.iri.value)
    return page_of(link.iri) if link.target is Target.RESOURCE else link.iri.value


def _of_literal(literal: Literal) -> Wording:
    text = literal.value
    if literal.datatype == XSD.boolean and text in _BOOLEANS:
        return Wording(_BOOLEANS[text])
    if is_date(literal):
        return Wording(_date_in_words(literal), exact=text)
    if address := _E_MAIL.fullmatch(text.strip()):
        return Wording(address[1], "mailto:" + quote(address[1], safe="@+"))
    if address := _WEB_ADDRESS.fullmatch(text.strip()):
        return Wording(address["rest"].removesuffix("/"), address[0])
    return Wording(text, language=language_of(literal))


def _of_unnamed(iri: NamedNode, *, is_web_page: bool) -> Wording:
    """An IRI that nothing here names. One that ends in words is called by them, with its host as a note."""
    if iri.value.startswith("mailto:"):
        return _of_literal(Literal(unquote(iri.value)))
    if re.fullmatch(r"tel:[+\d().-]+", iri.value):
        return Wording(iri.value.removeprefix("tel:"), iri.value)
    address = _WEB_ADDRESS.fullmatch(iri.value)
    if address is None:  # Any other scheme, javascript: above all, stays text.
        return Wording(iri.value)
    has_path = bool((address["path"] or "").strip("/#"))
    is_here = iri.value.startswith(repository().iris.base + "/")
    is_identifier = address["host"].endswith(_RESOLVERS)
    if has_path and not (is_web_page or is_here or is_identifier) and _WORDS.fullmatch(unquote(local_name(iri))):
        return Wording(words_in(iri), iri.value, exact=iri.value, note=address["host"].removeprefix("www."))
    return Wording(address["rest"].removesuffix("/"), iri.value)


def _date_in_words(literal: Literal) -> str:
    """One that Python cannot hold, such as a year before 1, stays as it was written."""
    text = literal.value
    try:
        if literal.datatype == XSD.gYearMonth:
            return f"{date.fromisoformat(text + '-01'):%B} {text[:4]}"
        if day := _DAY.fullmatch(text):
            return day_in_words(date.fromisoformat(day[1]))
        moment = datetime.fromisoformat(text) if "T" in text else None
    except ValueError:
        return text
    if moment is None:
        return text
    if moment.time() == time.min and moment.tzinfo is None:
        return day_in_words(moment)
    clock = moment.time().isoformat("seconds" if moment.second else "minutes")
    return f"{day_in_words(moment)}, {clock} {moment.tzname() or ''}".rstrip()


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%B} {day.year}"


TEMPLATE_FUNCTIONS = {
    "briefly": briefly,
    "capitalised": capitalised,
    "day_of": lambda moment: day_in_words(time_of(moment)),
    "kind_of": lambda value: type(value).__name__,
    "language_of": language_of,
    "wording": wording,
}
