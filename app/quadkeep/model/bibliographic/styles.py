"""Writes a citation as text, BibTeX or RIS. `address` is that of the page, and names `version` if one is cited."""

import re
import unicodedata
from hashlib import sha256
from urllib.parse import quote

from quadkeep.model.bibliographic.citation import Agent, Citation

_MAX_AUTHORS_IN_TEXT = 20

# BibTeX counts a brace even after a backslash, so one without its partner would end the entry.
_TEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "#$%&_"},
        "\\": r"\textbackslash{}",
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
    }
)
_CONTAINER_FIELDS = {"article": "journal", "inproceedings": "booktitle", "incollection": "booktitle"}
_PUBLISHER_FIELDS = {"phdthesis": "school", "techreport": "institution"}


def as_text(citation: Citation, address: str, version: int | None) -> str:
    """Authors (year). Title. Container. Publisher. Address. Without authors, the title takes their place."""
    names = [creator.name for creator in citation.creators]
    if len(names) > _MAX_AUTHORS_IN_TEXT:
        names = [*names[:_MAX_AUTHORS_IN_TEXT], "et al."]
    authors = ("; " if any("," in name for name in names) else ", ").join(names)
    title = f"{citation.title} (version {version})" if version else citation.title
    opening = [f"{authors} ({citation.year})", title] if authors else [f"{title} ({citation.year})"]
    parts = filter(None, [*opening, citation.container, citation.publisher.name, citation.pid])
    sentences = [part if part.endswith((".", "?", "!")) else f"{part}." for part in parts]
    # A DOI leads to the latest version, and not to the one that is cited.
    return " ".join([*sentences, address if version else citation.doi_address or address])


def as_bibtex(citation: Citation, address: str, version: int | None) -> str:
    entry_type = citation.genre.bibtex
    fields = {
        "author": " and ".join(map(_bibtex_name, citation.creators)),
        "title": f"{{{_tex(citation.title)}}}",  # The inner braces keep a style from changing its case.
        _CONTAINER_FIELDS.get(entry_type, "series"): _tex(citation.container),
        "year": citation.year,
        _PUBLISHER_FIELDS.get(entry_type, "publisher"): _tex(citation.publisher.name),
        "version": version,
        "note": _tex(citation.pid),
        # These two are read verbatim, and hold no brace or backslash.
        "doi": citation.doi,
        "url": quote(address, safe="%/:?#[]@!$&()*+,;=~"),
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{entry_type}{{{_bibtex_key(citation)},\n{lines}}}\n"


def as_ris(citation: Citation, address: str, version: int | None) -> str:
    """RIS has no escapes. A value cannot start another field, since each text of a citation is one line."""
    fields = [
        ("TY", citation.genre.ris),
        *(("AU", _ris_name(creator)) for creator in citation.creators),
        ("TI", citation.title),
        ("T2", citation.container),
        ("PY", citation.year),
        ("DA", citation.date.replace("-", "/")),
        ("PB", citation.publisher.name),
        ("ET", version),
        ("AB", citation.description),
        *(("KW", subject) for subject in citation.subjects),
        ("LA", citation.language),
        ("DO", citation.doi),
        ("AN", citation.pid),
        ("UR", address),
    ]
    return "".join(f"{tag}  - {value}\r\n" for tag, value in fields if value) + "ER  - \r\n"


def _tex(text: str | None) -> str:
    return (text or "").translate(_TEX)


def _bibtex_name(agent: Agent) -> str:
    """In braces, if BibTeX must not take it apart into given and family names, or into two authors."""
    name = agent.name
    has_separator = re.search(r"(^| )(and|others)( |$)|,.*,|,$", name, re.IGNORECASE)
    return f"{{{_tex(name)}}}" if agent.is_organisation or name == agent.iri or has_separator else _tex(name)


def _ris_name(agent: Agent) -> str:
    """A closing comma tells a reference manager that all of it is the family name."""
    return f"{agent.name}," if agent.is_organisation and "," not in agent.name else agent.name


def _bibtex_key(citation: Citation) -> str:
    """Such as `lovelace1843-5f2c`. The end comes from the IRI, and tells apart one author's works of a year."""
    named = [creator.name for creator in citation.creators if creator.name != creator.iri]
    words = named[0].partition(",")[0].split()[-1:] if named else citation.title.split()[:1]
    letters = re.sub(r"[^a-z]", "", unicodedata.normalize("NFKD", "".join(words)).lower())
    return f"{letters[:20] or 'resource'}{citation.year}-{sha256(citation.iri.value.encode()).hexdigest()[:4]}"
