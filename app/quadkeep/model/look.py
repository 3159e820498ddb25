"""How a site presents itself: its name, logo, colour and texts."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Self
from xml.parsers import expat

from quadkeep.errors import Malformed, OverLimit

MAX_NAME = 100
MAX_HOME_TEXT = 2_000
MAX_ABOUT_TEXT = 20_000
MAX_LOGO_KB = 512

# How a file of each kind starts, and for those that mark their end, that it was not cut short.
_PICTURES = {
    "image/png": re.compile(rb"\x89PNG\r\n\x1a\n\0\0\0\rIHDR.*IEND", re.DOTALL),
    "image/jpeg": re.compile(rb"\xff\xd8\xff.*\xff\xd9", re.DOTALL),
    "image/gif": re.compile(rb"GIF8[79]a.*\0;", re.DOTALL),
    "image/webp": re.compile(rb"RIFF.{4}WEBPVP8[ LX]", re.DOTALL),
}
_SVG_ROOT = "http://www.w3.org/2000/svg svg"


@dataclass(frozen=True)
class Logo:
    media_type: str
    content: bytes = field(repr=False)

    @classmethod
    def of(cls, content: bytes) -> Self:
        """Goes by the content alone. A file's name and its stated type prove nothing."""
        if len(content) > MAX_LOGO_KB * 1024:
            raise OverLimit(f"A logo can have at most {MAX_LOGO_KB} KB. Save the picture at a smaller size.")
        for media_type, pattern in _PICTURES.items():
            if pattern.match(content):
                return cls(media_type, content)
        if _is_svg(content):
            return cls("image/svg+xml", content)
        raise Malformed("The logo is not a whole PNG, JPEG, GIF, WebP or SVG picture.")

    @cached_property
    def digest(self) -> str:
        return sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Look:
    """What is empty has not been chosen."""

    name: str = ""
    colour: str = ""
    """As #rrggbb."""
    home_text: str = ""
    """In Markdown, as is `about_text`."""
    about_text: str = ""
    logo: Logo | None = None


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if any(unicodedata.category(character) == "Cc" or character in "\ufffe\uffff" for character in name):
        raise Malformed("The site's name cannot have control characters.")
    return checked_text(name, MAX_NAME, "The site's name")


def checked_colour(colour: str) -> str:
    if colour and not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
        raise Malformed(f"The colour must be # and six hexadecimal digits, such as #0f766e, not {colour[:30]!r}.")
    return colour.lower()


def checked_text(text: str, limit: int, what: str) -> str:
    text = text.replace("\r\n", "\n").strip()
    if len(text) > limit:
        raise OverLimit(f"{what} can have at most {limit:,} characters, and has {len(text):,}.")
    return text


def _is_svg(content: bytes) -> bool:
    elements: list[str] = []

    def refuse_entity(*_: object) -> None:
        raise Malformed("An SVG logo cannot declare XML entities. Save it as plain SVG.")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = lambda name, _: elements.append(name)
    parser.EntityDeclHandler = refuse_entity
    # The last two are for an encoding that expat does not know or cannot read.
    with suppress(expat.ExpatError, LookupError, ValueError):
        parser.Parse(content, True)
        return elements[0] == _SVG_ROOT
    return False
