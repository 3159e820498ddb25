"""Respells the server's advice for the command line, where the argument `invalid=skip` is `--invalid skip`.

Messages quote users' own text, so only the server's phrases change, and none inside quotes or an IRI.
"""

import re

_PHRASES = {
    "with the option `encoding`, such as encoding=windows-1252.": "with --encoding, such as --encoding windows-1252.",
    "in the document or with the option `base`.": "in the document or with --base.",
    "base must be an absolute IRI": "--base must be an absolute IRI",
    "Import it with migrate=true": "Import it with --migrate",
    "import with migrate=true": "import with --migrate",
    "Pass dates=dmy or dates=mdy.": "Pass --dates dmy or --dates mdy.",
    "Pass decimal=point or decimal=comma.": "Pass --decimal point or --decimal comma.",
    "Pass type=CLASS,": "Pass --type CLASS,",
    "pass map=HEADING=FIELD or ignore=HEADING.": "pass --map HEADING=FIELD or --ignore HEADING.",
    "Choose with sheet=NAME.": "Choose with --sheet NAME.",
    "pass assume_public=true": "pass --assume-public",
    "migrate=true copies": "--migrate copies",
    "migrate=true deletes": "--migrate deletes",
    "migrate=true keeps": "--migrate keeps",
    "status=released releases it. migrate=true would not.": "--status released releases it. --migrate would not.",
    "An export with earlier=true, imported with migrate=true": "A file from quadkeep export, imported with --migrate",
}
_CLOSING_SENTENCES = {
    "Mend the input, or pass invalid=skip.": "Mend the input, or pass --invalid skip.",
    "Pass invalid=skip to leave it as it is.": "Pass --invalid skip to leave it as it is.",
    "Pass duplicate=replace or duplicate=ignore.": "Pass --duplicate replace or --duplicate ignore.",
    "Pass duplicate=ignore.": "Pass --duplicate ignore.",
}
_QUOTED = r"""<[^<>]*>|“[^“”]*”|"(?:[^"\\]|\\.)*"|(?<!\w)'(?:[^'\\]|\\.)*'"""
_QUOTED_OR_PHRASE = re.compile("|".join([_QUOTED, *map(re.escape, _PHRASES)]))


def in_command_spelling(message: str) -> str:
    return _QUOTED_OR_PHRASE.sub(lambda found: _PHRASES.get(found[0], found[0]), message)


def refusal_in_command_spelling(detail: str) -> str:
    """Like `in_command_spelling`, and also respells the advice that a refusal ends with."""
    for sentence, respelt in _CLOSING_SENTENCES.items():
        if detail.endswith(sentence):
            return in_command_spelling(detail.removesuffix(sentence)) + respelt
    return in_command_spelling(detail)
