"""Holds /search and /terms to one reader's catalogue."""

import re

from harness import NAMESPACES, ok, term
from histories.agreement import agree
from histories.model import LINKS

_STARTS = ("moody", "inner", "shelf", "alias", "sticker")
_WORD = re.compile(r"\b[a-z]+\d+x\b")


def check_finding(history, reader, client, catalogue):
    checks = _FindingChecks(reader, client, catalogue)
    words = _words_to_try(history)
    checks.search("", catalogue.iris)
    for start in _STARTS:
        checks.search(f"{start}*", catalogue.found_by(start))
    for word in words:
        checks.search(word, catalogue.found_by(word))
    checks.spelling(history.pick(words))
    if history.linked:
        link, target = history.pick(LINKS), history.pick(history.linked)
        checks.search("", catalogue.linking_to(link, target), where=f"{term(link)} {target}")
    checks.terms("", under=term("ex:Stock"))
    checks.terms(history.pick(("title", "alias", *words)))


def _words_to_try(history):
    """Any word that was ever written, and some names, past and present, of what is linked to."""
    targets = [thing for thing in history.world.things if thing.iri in history.linked]
    states = [state for thing in targets for state in (*thing.states, *(old.state for old in thing.mementos))]
    states += [thing.inherited for thing in targets if thing.inherited]
    names = sorted({name for state in states for name in (state.title, state.alias) if name})
    return [history.pick(history.words), *history.random.sample(names, min(3, len(names)))]


def _flattened(classes):
    for class_ in classes:
        yield class_
        yield from _flattened(class_["children"])


class _FindingChecks:
    def __init__(self, reader, client, catalogue):
        self._reader, self._client, self._catalogue = reader, client, catalogue

    def search(self, text, expected, **filters):
        what = f"The search for {text!r} {filters or ''} by {self._reader.name}"
        answer = self._ask(what, "/search", q=text, **filters)
        agree(what, {hit["uri"] for hit in answer["hits"]}, expected)
        assert answer["total"] == len(answer["hits"]) == len(expected), f"{what} counts {answer['total']}."
        self._facets(what, answer["facets"], expected)
        for hit in answer["hits"]:
            self._hit(what, hit, text.rstrip("*"))

    def spelling(self, word):
        """One that the reader may not read is no help. They may be offered another, which `_ask` holds to theirs."""
        what = f"The search for {word}q by {self._reader.name}"
        suggestion = self._ask(what, "/search", q=f"{word}q")["suggestion"]
        assert (suggestion == word) == (word in self._catalogue.words), f"{what} suggests {suggestion}."

    def terms(self, start, **filters):
        what, catalogue = f"/terms for {start!r} {filters or ''} by {self._reader.name}", self._catalogue
        found = {
            (offered["uri"], offered["label"], *(ancestor["uri"] for ancestor in offered["ancestors"]))
            for offered in self._ask(what, "/terms", q=start, **filters)["terms"]
            if offered["kind"] != "class"
        }
        expected = {
            (iri, catalogue.name_of(iri), term("ex:Stock"), catalogue.class_of(iri)) for iri in catalogue.terms(start)
        }
        agree(what, found, expected)

    def _ask(self, what, path, **arguments):
        """No part of any answer may have a word that the reader cannot read."""
        response = ok(self._client.get(path, params={**arguments, "limit": 100}))
        strange = set(_WORD.findall(response.text)) - self._catalogue.words
        assert not strange, f"{what} gives away {sorted(strange)}: {response.text}"
        return response.json()

    def _hit(self, what, hit, start):
        """It has its name, and shows the word that it was found by."""
        catalogue, iri = self._catalogue, hit["uri"]
        name = catalogue.name_of(iri)
        assert name in (None, hit["label"]), f"{what} calls {iri} {hit['label']!r}, not {name!r}."
        reasons = catalogue.reasons(iri, start)
        shown = set(_WORD.findall(f"{hit['label']} {hit['snippet']}"))
        assert not start or reasons & shown, f"{what} shows none of {sorted(reasons)} in {hit}."

    def _facets(self, what, facets, hits):
        catalogue = self._catalogue
        classes = {
            class_["uri"]: class_["count"]
            for class_ in _flattened(facets["classes"])
            if class_["uri"].startswith(NAMESPACES["ex"])
        }
        values = {
            (facet["property"], value["value"], value["label"]): value["count"]
            for facet in facets["values"]
            if facet["property"] in map(term, LINKS)
            for value in facet["values"]
        }
        for name, found, expected in (
            ("status", facets["status"], catalogue.status_counts(hits)),
            ("workspace", facets["workspace"], catalogue.workspace_counts(hits)),
            ("classes", classes, catalogue.class_counts(hits)),
            ("values", values, catalogue.value_counts(hits)),
        ):
            agree(f"{what}, in the facet {name},", set(found.items()), set(expected.items()))
