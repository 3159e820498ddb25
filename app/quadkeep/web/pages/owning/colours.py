"""The shades of a site's colour, dark enough for WCAG 2.1 AA whichever colour is chosen."""

from typing import NamedTuple, Self

DEFAULT_COLOUR = "#0f766e"

_AA_CONTRAST = 4.5


class Colour(NamedTuple):
    red: int
    green: int
    blue: int

    @classmethod
    def of(cls, text: str) -> Self:
        return cls(*bytes.fromhex(text.removeprefix("#")))

    def __str__(self) -> str:
        return f"#{bytes(self).hex()}"

    @property
    def luminance(self) -> float:
        """WCAG's relative luminance."""
        red, green, blue = (_linear(channel / 255) for channel in self)
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    def darkened(self, share: float) -> "Colour":
        return Colour(*(int(channel * (1 - share)) for channel in self))


# No background on which the pages show a link is darker. White text on the accent then has more contrast still.
_DARKEST_BACKGROUND = Colour.of("#e9ecef")


def accent_for(chosen: Colour) -> Colour:
    """The lightest shade of the colour that can be read as a link, and under the white text of a button."""
    shades = (chosen.darkened(percent / 100) for percent in range(101))
    return next(
        shade for shade in shades if (_DARKEST_BACKGROUND.luminance + 0.05) / (shade.luminance + 0.05) >= _AA_CONTRAST
    )


def stylesheet(colour: str) -> str:
    """Sets the variables of quadkeep.css. The colour itself shows only as a band, which has no text on it."""
    accent = accent_for(Colour.of(colour))
    dark = accent.darkened(0.25)
    return (
        ":root {\n"
        f"  --accent: {accent};\n"
        f"  --accent-dark: {dark};\n"
        f"  --bs-link-color-rgb: {', '.join(map(str, accent))};\n"
        f"  --bs-link-hover-color-rgb: {', '.join(map(str, dark))};\n"
        "}\n"
        f"body {{ border-top: 4px solid {colour}; }}\n"
    )


def _linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else float(((value + 0.055) / 1.055) ** 2.4)
