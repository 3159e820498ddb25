"""What a new resource can be: its types, its workspaces and its content models."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller, Role, Workspace
from quadkeep.model.forms.shapes import ShapeReader
from quadkeep.model.forms.usage import STANDARD_TYPES
from quadkeep.model.ontology.naming import words_in
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES, Ontology
from quadkeep.rdf.vocabulary import OWL, QK
from quadkeep.services.finding.searching import Searching, SearchRequest
from quadkeep.services.reading.presenting import readable_among
from quadkeep.services.service import Service
from quadkeep.shacl.validation import shape_library

_MAX_LISTED = 50
_MAX_LEADING = 12


@dataclass(frozen=True)
class TypeChoice:
    iri: NamedNode
    label: str
    description: str
    narrower: int
    """How many types lie under it."""
    is_usable: bool
    """Whether a resource can be given it. Any other is only a way to those under it."""


@dataclass(frozen=True)
class Types:
    listed: Sequence[TypeChoice]
    """The usable ones that a short list offers."""
    branches: Sequence[TypeChoice]
    """Where the tree starts, or with `chosen`, what lies directly under that."""
    search_under: Sequence[NamedNode]
    """Where a search for a type looks. Empty for everywhere."""
    other_roots: Sequence[TypeChoice] = ()
    """The top of the whole tree, where the ontology marks no class as creatable."""
    chosen: TypeChoice | None = None
    path: Sequence[TypeChoice] = ()
    """From one of the starting types down to the parent of `chosen`."""


class Starting(Service):
    def workspaces(self, caller: Caller) -> list[Workspace]:
        access = self._access(caller)
        access.require_editor_somewhere("create a resource")
        return [access.site.workspaces[name] for name in access.memberships if access.role_in(name) >= Role.EDITOR]

    def models(self, caller: Caller) -> list[NamedNode]:
        access = self._access(caller)
        return [model.iri for model, _ in readable_among(self._store.records, access, access.site.schema.models)]

    def is_usable(self, type_: NamedNode) -> bool:
        ontology = self._store.site.ontology
        return type_ not in ontology.abstract_classes and not ontology.is_embedded([type_])

    def types(self, caller: Caller, under: NamedNode | None = None) -> Types:
        """It starts from the classes that are marked as creatable or that shapes target, else from those in use."""
        site = self._access(caller).site
        ontology, hierarchy = site.ontology, site.ontology.hierarchy
        targeted = ShapeReader(shape_library(site.schema), ontology, self._languages(caller)).targeted_classes()
        is_marked = bool(_offered(ontology.creatable_classes, ontology))
        starts = _offered(ontology.creatable_classes | targeted, ontology)
        roots: set[NamedNode] = set()
        lesser: set[NamedNode] = set()
        if not is_marked:
            in_use = self._types_in_use(caller)
            starts |= _offered([*ontology.primary_classes, *in_use[:_MAX_LEADING]], ontology)
            lesser = _offered(in_use, ontology)
            roots = _offered(hierarchy.roots, ontology) - ontology.taxonomies
            starts = starts or roots
            if not roots:
                taken = set(map(words_in, starts | lesser))
                starts |= {type_ for type_ in STANDARD_TYPES if words_in(type_) not in taken}
        if under:
            children = self._described(caller, _offered(hierarchy.children(under), ontology))
            path = hierarchy.path_to(under, min(hierarchy.ancestors(under) & starts - {under}, key=str, default=None))
            top = next((place for place, class_ in enumerate([*path, under]) if class_ in starts), 0)
            [chosen] = self._described(caller, [under])
            above = [self._described(caller, [class_])[0] for class_ in path[top:]]
            listed = [choice for choice in (chosen, *children) if choice.is_usable]
            return Types(listed, children, [under], chosen=chosen, path=above)
        with_subclasses = _offered((sub for class_ in targeted for sub in ontology.with_subclasses(class_)), ontology)
        short_list = starts | lesser | (with_subclasses if len(with_subclasses) <= _MAX_LISTED else set())
        return Types(
            listed=[choice for choice in self._described(caller, short_list) if choice.is_usable],
            branches=self._described(caller, starts),
            search_under=sorted(starts, key=str) if is_marked and len(starts) <= _MAX_LISTED else [],
            other_roots=self._described(caller, roots - starts),
        )

    def _types_in_use(self, caller: Caller) -> list[NamedNode]:
        """The commonest first."""
        counts = Searching(self._store).search(caller, SearchRequest(foreground_only=True), 0, 0).facets.types
        return [NamedNode(type_) for type_ in counts][:_MAX_LISTED]

    def _described(self, caller: Caller, classes: Collection[NamedNode]) -> list[TypeChoice]:
        ontology, languages = self._store.site.ontology, self._languages(caller)
        choices = []
        for class_ in classes:
            label = ontology.label_of(class_, languages)
            description = languages.best(ontology.names_of(class_).descriptions)
            narrower = _offered(ontology.hierarchy.descendants([class_]) - {class_}, ontology)
            text = description.value if description else ""
            choices.append(TypeChoice(class_, label, text, len(narrower), self.is_usable(class_)))
        return sorted(choices, key=lambda choice: (choice.label.casefold(), choice.iri.value))


def _offered(classes: Iterable[NamedNode], ontology: Ontology) -> set[NamedNode]:
    unwanted = ontology.embedded_classes | ontology.left_out | ontology.concepts | TECHNICAL_TYPES
    return {class_ for class_ in classes if class_ not in unwanted and class_ not in QK and class_ not in OWL}
