"""A resource map's keys, ids and rules in words."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from quadkeep.model.accounts import Workspace
from quadkeep.model.forms.resource_maps import ResourceMap
from quadkeep.model.forms.rule_language import Term, parse_rule
from quadkeep.rdf.terms import iris_in_text
from quadkeep.services.administration.map_choices import Choice
from quadkeep.web.pages.owning.wording import Wording
from quadkeep.web.pages.support import DisplayTerm


class BuiltInMap(NamedTuple):
    title: str
    purpose: str


BUILT_IN_MAPS = {
    "input-form": BuiltInMap("Forms", "A form here takes the place of the one that the ontology gives."),
    "item-template": BuiltInMap("Templates", "A template is a resource whose values a new one starts with."),
    "submission-steps": BuiltInMap("Steps", "Steps divide a long form into pages."),
}
USUAL_RULES = ("type:?,collection:?", "collection:?,type:?", "type:?+collection:?,type:?,collection:?")

_ATTRIBUTES = {"type": "type", "collection": "workspace"}


class MapWording:
    def __init__(self, resource_map: ResourceMap, forms: Sequence[Choice], workspaces: Sequence[Workspace]) -> None:
        self._labels = {workspace.name: workspace.label for workspace in workspaces}
        self._words = Wording({form.iri: form.name for form in forms})
        values = [*(key.partition(":")[2] for key in resource_map.keys), *resource_map.keys.values()]
        self._words.prefetch(iri for value in values for iri in iris_in_text(f"<{value}>"))

    def key(self, key: str) -> str:
        name, _, value = key.partition(":")
        if name == "type":
            return f"the type “{self._words.term(value).text}”"
        if name == "collection":
            return f"the workspace “{self._labels.get(value, value)}”"
        return key

    def id(self, id_: str) -> DisplayTerm:
        return self._words.term(id_)

    def rule(self, rule: str) -> str:
        alternatives = (" joined with ".join(map(self._term, terms)) for terms in parse_rule(rule))
        return ", or else ".join(alternatives)

    def reason(self, reason: str) -> str:
        """Why an alternative of a rule was taken or passed over."""
        reason = reason.removesuffix(".").replace("no key ", "no entry for ").replace("attribute type", "type")
        return re.sub(r"\b(?:type|collection):\S+", lambda key: self.key(key[0]), reason) + "."

    def _term(self, term: Term) -> str:
        if term.levels_up or term.name not in _ATTRIBUTES:
            return str(term)
        if term.value is None:
            return f"the {_ATTRIBUTES[term.name]}'s entry"
        return f"the entry for {self.key(str(term))}"
