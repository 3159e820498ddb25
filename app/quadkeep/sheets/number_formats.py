"""Spells a number with the fixed text of its format in xlsx, such as `INV-0007` for 7 in `"INV-"0000`."""

import re
from functools import lru_cache

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|(?P<condition>\[[<>=])'
    r"|[_*].|\[[^\]]*\]|(?P<digits>general|[0#][0#,.]*)|(?P<plain>.)",
    re.IGNORECASE,
)
_NOT_FIXED_TEXT = re.compile(r"[?@eE]")
"""These stand for a fraction, for a text, and for an exponent."""


def with_fixed_text(number: str, number_format: str) -> str:
    """Empty if the format has no such text. No digit is rounded away.

    >>> with_fixed_text("7", '"INV-"0000'), with_fixed_text("12345", "000-000")
    ('INV-0007', '012-345')
    """
    texts, places = _layout(number_format[:255])
    if not (places and "".join(texts).strip()):
        return ""
    if len(places) == 1:
        whole, point, fraction = number.partition(".")
        zeros = places[0].partition(".")[0].count("0")
        return f"{texts[0]}{whole.zfill(zeros)}{point}{fraction}{texts[1]}".strip()
    if not number.isdecimal():
        return ""
    digits, spelt = number.zfill("".join(places).lstrip("#").count("0")), ""
    for place, text in zip(places[:0:-1], texts[:1:-1], strict=True):
        digits, spelt = digits[: -len(place)], digits[-len(place) :] + text + spelt
    return f"{texts[0]}{digits}{texts[1]}{spelt}".strip()


@lru_cache(maxsize=256)
def _layout(number_format: str) -> tuple[list[str], list[str]]:
    """The fixed texts, and the runs of digits between them, in the format for numbers above 0."""
    texts, places = [""], []
    for token in _TOKEN.finditer(number_format):
        if token["plain"] == ";":
            break
        if token["condition"] or _NOT_FIXED_TEXT.match(token["plain"] or ""):
            return [], []
        if token["digits"]:
            places.append(token["digits"])
            texts.append("")
        else:
            texts[-1] += token["quoted"] or token["escaped"] or token["currency"] or token["plain"] or ""
    return texts, places
