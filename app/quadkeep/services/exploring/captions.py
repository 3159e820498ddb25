"""What lists call things, and the line under a resource's name that tells it from its namesakes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.rdf.prefixes import Prefixes, split_iri
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.finding.catalogue import Catalogue, Listed, Named
from quadkeep.services.finding.concepts import concept_tree

_MAX_TYPES = 3
_MAX_LINKED = 2
_LINKS_TRIED = 8


@dataclass(frozen=True)
class Captioned:
    resource: Listed
    types: Sequence[str]
    scheme: str | None
    """For a concept, the name of the top of its tree."""
    linked: Sequence[str]
    """Names of what it links to, where the list has another resource of its name."""


def name_of(iri: NamedNode, catalogue: Catalogue) -> str:
    """For any IRI. One that the caller may not read is called by the words in it, as an unknown one is."""
    entry = catalogue.resources.entries([iri]).get(iri)
    return catalogue.label_of(entry) if entry else catalogue.term(iri).label


def is_only_a_code(term: Named, catalogue: Catalogue) -> bool:
    """Whether nothing names it, and its IRI does not end in words."""
    words = term.label.replace("-", " ").split()
    ends_in_words = bool(words) and "".join(words[1:] or words).isalpha()
    return not (ends_in_words or catalogue.ontology.names_of(term.iri).names)


def told_apart(classes: Iterable[NamedNode], catalogue: Catalogue) -> dict[NamedNode, str]:
    """Their names. Where two have one name, each also has its usual prefix, or else its namespace."""
    labels = {class_: catalogue.term(class_).label for class_ in classes}
    repeated = {label for label, count in Counter(map(str.casefold, labels.values())).items() if count > 1}
    for class_, label in labels.items():
        if label.casefold() in repeated:
            prefix, _ = Prefixes().split(class_) or split_iri(class_)
            labels[class_] = f"{label} ({prefix})"
    return labels


def captioned(resources: Sequence[Listed], catalogue: Catalogue) -> list[Captioned]:
    tree = concept_tree(catalogue)
    tops = {resource.iri: path[0] for resource in resources if (path := tree.path_to(resource.iri))}
    names = catalogue.names(tops.values())
    schemes = {concept: names.get(top) for concept, top in tops.items()}
    linked = _linked_from_namesakes([resource for resource in resources if resource.iri not in tops], catalogue)
    return [
        Captioned(resource, _types_of(resource, catalogue), schemes.get(resource.iri), linked.get(resource.iri, ()))
        for resource in resources
    ]


def _linked_from_namesakes(resources: Sequence[Listed], catalogue: Catalogue) -> dict[NamedNode, list[str]]:
    labels = Counter(resource.label for resource in resources)
    namesakes = [resource.iri for resource in resources if labels[resource.label] > 1 and not resource.summary]
    linked = {}
    for iri, entry in catalogue.resources.entries(namesakes).items():
        targets = [target for property_, target in entry.links if property_ not in QK][:_LINKS_TRIED]
        names = catalogue.names(targets)
        linked[iri] = [name for target in dict.fromkeys(targets) if (name := names.get(target))][:_MAX_LINKED]
    return linked


def _types_of(resource: Listed, catalogue: Catalogue) -> list[str]:
    """A type that only repeats the name, as a species does, gives way to its parent."""
    labels = []
    for type_ in resource.telling_types[:_MAX_TYPES]:
        if type_.label.casefold() != resource.label.casefold():
            labels.append(type_.label)
        elif parents := catalogue.ontology.hierarchy.parents(type_.iri):
            labels.append(catalogue.term(parents[0]).label)
    return list(dict.fromkeys(labels))
