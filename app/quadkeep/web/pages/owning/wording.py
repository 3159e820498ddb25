"""Puts the server's reports into a page's words: names for IRIs, and the page's choices for the API's arguments."""

from collections.abc import Iterable, Mapping

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.errors import Finding
from quadkeep.model.ontology.naming import words_in
from quadkeep.rdf.reading.leniency import without_stand_ins
from quadkeep.rdf.terms import Node, iris_in_text, local_name
from quadkeep.rdf.vocabulary import RDF, SH, XSD
from quadkeep.web.pages.support import DisplayTerm, page_of
from quadkeep.web.requests.context import caller, repository

_EXPORT_OPTION = "the option “This is an export or a dump”"
_ADVICE = {
    "A resource needs at least one rdf:type.": "Nothing says what kind of thing it is.",
    " Mend the input, or pass invalid=skip.": "",
    "with the option `encoding`, such as encoding=windows-1252.": "under “More options”, such as windows-1252.",
    "in the document or with the option `base`.": "in the document or under “More options”.",
    "until you run `quadkeep migrate`": "until you migrate, under Maintenance",
    "with `quadkeep migrate`": "by migrating, under Maintenance",
    "Pass dates=dmy or dates=mdy.": "Choose how the sheet writes dates.",
    "Pass decimal=point or decimal=comma.": "Choose how the sheet writes numbers.",
    "Pass type=CLASS,": "Choose the type of the rows,",
    " GET /relations?object= lists them.": "",
    "pass assume_public=true": "tick “An export without notes may fill public workspaces”",
    "status=released releases it. migrate=true would not.": "importing it as released publishes it.",
    "An export with earlier=true, imported with migrate=true": f"A full export, imported with {_EXPORT_OPTION}",
    ". migrate=true": f". Importing with {_EXPORT_OPTION}",
    "migrate=true": _EXPORT_OPTION,
}
_MAX_QUOTED = 100
_MAX_LOOK_UPS = 500


class Wording:
    """Serves one page. Names come from those that it is given, else from what the caller may read."""

    def __init__(self, names: Mapping[Node, str] | None = None) -> None:
        self._names = dict(names or {})
        self._looked_up: set[NamedNode] = set()
        self._held_here: set[NamedNode] = set()
        self._look_ups = 0

    def prefetch(self, terms: Iterable[object]) -> None:
        """Looks many up at once. A part has a name only if the resource that holds it is among them."""
        iris = [term for term in terms if isinstance(term, NamedNode) and term not in self._looked_up]
        if iris and self._look_ups < _MAX_LOOK_UPS:  # Past that, a very long report makes do with the names it has.
            self._look_ups += 1
            labels = repository().browsing.labels(caller(), iris)
            self._looked_up.update(iris)
            self._held_here |= labels.held_here
            for iri in iris:
                if iri in labels.names:
                    self._names.setdefault(iri, labels.names[iri])

    def term(self, term: Node | str) -> DisplayTerm:
        """With a link only if it is a resource here, since a report is also about what was not imported."""
        if isinstance(term, str):
            iris = iris_in_text(f"<{term}>")
            if not iris:
                return DisplayTerm(term)
            term = iris[0]
        name = self.name(term)
        if not isinstance(term, NamedNode):
            return DisplayTerm(name)
        return DisplayTerm(name, page_of(term) if term in self._held_here else None, without_stand_ins(term.value))

    def name(self, term: object) -> str:
        self.prefetch([term])
        if isinstance(term, NamedNode):
            spelt = without_stand_ins(term.value)
            return self._names.get(term) or (local_name(term) if spelt == term.value else spelt)
        if isinstance(term, BlankNode):
            return self._names.get(term, "Something without a name")
        return term.value[:_MAX_QUOTED] if isinstance(term, Literal) else str(term)

    def property(self, path: NamedNode | str) -> str:
        if isinstance(path, str):
            return self.message(path)
        self.prefetch([path])
        return self._names.get(path) or words_in(path)

    def message(self, text: str) -> str:
        for advice, for_a_page in _ADVICE.items():
            text = text.replace(advice, for_a_page)
        for iri in iris_in_text(text):
            self.prefetch([iri])
            if iri in self._names:
                text = text.replace(str(iri), f"“{self._names[iri]}”")
        return without_stand_ins(text)

    def cause(self, finding: Finding, about: Node | None = None) -> str:
        """The finding as a sentence, led by its property, and by its node unless the page has just named that."""
        places = []
        if finding.node is not None and finding.node != about:
            places.append(self.name(finding.node))
        message = self._after_its_property(finding)
        if finding.path is not None and (message or finding.demand is None):  # Else the message names the property.
            places.append(self.property(finding.path))
        message = message or self.message(finding.message)
        return f"{' › '.join(places)}: {message}" if places else message  # noqa: RUF001

    def _after_its_property(self, finding: Finding) -> str | None:
        """The commonest faults, in words that need no knowledge of XSD."""
        demand = finding.demand
        if not isinstance(finding.path, NamedNode) or demand is None:
            return None
        if finding.component == SH.MinCountConstraintComponent and demand == Literal(1):
            return "It needs a value, and has none."
        if finding.component == SH.DatatypeConstraintComponent and demand not in (XSD.string, RDF.langString):
            return f"“{self.name(finding.value)}” is not a valid {local_name(demand)}."
        return None
