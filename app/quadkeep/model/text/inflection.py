"""Which words are forms of one another."""

import re
from collections.abc import Iterable
from functools import cache

from tantivy import Filter, TextAnalyzer, TextAnalyzerBuilder, Tokenizer

# English has no stemmer here, because Snowball's makes one word of organ, organism and organization.
_STEMMERS = {
    "ar": "arabic",
    "da": "danish",
    "de": "german",
    "el": "greek",
    "es": "spanish",
    "fi": "finnish",
    "fr": "french",
    "hu": "hungarian",
    "it": "italian",
    "nb": "norwegian",
    "nl": "dutch",
    "nn": "norwegian",
    "no": "norwegian",
    "pt": "portuguese",
    "ro": "romanian",
    "ru": "russian",
    "sv": "swedish",
    "ta": "tamil",
    "tr": "turkish",
}

# What must come before the ending, the ending of the singular, and that of the plural.
_ENGLISH_ENDINGS = (
    (r"..+[^s]", "", "s"),
    (r".+(?:s|x|z|ch|sh|o)", "", "es"),
    (r".+[^aeiou]", "y", "ies"),
    (r"...+|ax", "is", "es"),
    (r".*(?:ea|oa|l)", "f", "ves"),
    (r"kni|li|wi", "fe", "ves"),
    (r"...+", "us", "i"),
    (r"...+", "um", "a"),
    (r"...+", "a", "ae"),
    (r".....+", "on", "a"),
    (r"...+", "ex", "ices"),
    (r"...+", "ix", "ices"),
    (r".*", "man", "men"),
    (r".*[ml]", "ouse", "ice"),
    (r".*ch", "ild", "ildren"),
    (r"f", "oot", "eet"),
    (r"t", "ooth", "eeth"),
    (r"g", "oose", "eese"),
    (r"gen", "us", "era"),
    (r"pe", "rson", "ople"),
)


def stems(spellings: Iterable[str], language: str) -> set[str]:
    """The stems of a word's spellings. None in a language that has no stemmer."""
    if language not in _STEMMERS:
        return set()
    return {stem for spelling in set(spellings) for stem in _stemmer(language).analyze(spelling)}


@cache
def _stemmer(language: str) -> TextAnalyzer:
    return TextAnalyzerBuilder(Tokenizer.raw()).filter(Filter.stemmer(_STEMMERS[language])).build()


def english_forms(word: str) -> set[str]:
    """What could be the word's plural or singular. Most of these are no words, and so match nothing."""
    forms = set()
    for before, singular, plural in _ENGLISH_ENDINGS:
        for has, gets in ((singular, plural), (plural, singular)):
            if word.endswith(has) and re.fullmatch(before, stem := word.removesuffix(has)):
                forms.add(stem + gets)
    return forms
