"""Example queries. Each one that is made from the data has a sampled resource among its rows."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from string import Template

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep import bundled
from quadkeep.model.ontology.hierarchy import TO_BROADER, TO_NARROWER
from quadkeep.model.ontology.naming import Role
from quadkeep.model.resources.description import Description, types_in
from quadkeep.rdf.lookup import values_of
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import QK, RDF, RDFS, SKOS, SKOSXL
from quadkeep.services.query_help.survey import Survey
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.site_terms import SiteTerms

_FOLDER = bundled.QUERIES / "examples"
_MAX_LABEL = 60
_MAX_STATEMENTS = 100
"""Of one sample, to look for links in."""
_SKOS_STRUCTURE = (*TO_BROADER, *TO_NARROWER, SKOS.inScheme)


@dataclass(frozen=True)
class Example:
    text: str

    @property
    def question(self) -> str:
        """The comment in its first line."""
        return self.text.partition("\n")[0].removeprefix("# ")


@dataclass(frozen=True)
class _Name:
    path: tuple[NamedNode, ...]
    """The properties that lead to it."""
    text: Literal

    @property
    def longest_word(self) -> str:
        return str(max(re.findall(r"[^\W\d_]{2,30}", self.text.value), key=len, default=""))


@cache
def general_examples() -> list[Example]:
    """Those that suit any site."""
    return [Example(path.read_text(encoding="utf-8")) for path in sorted(_FOLDER.glob("*.rq"), reverse=True)]


@cache
def _template(name: str) -> Template:
    return Template((_FOLDER / "from-data" / f"{name}.rq").read_text(encoding="utf-8"))


class ExampleMaker:
    def __init__(self, survey: Survey, terms: SiteTerms, namer: Namer) -> None:
        self._survey = survey
        self._terms = terms
        self._ontology = terms.ontology
        self._namer = namer
        self._names = {sample.iri: name for sample in survey.samples if (name := self._name_of(sample.iri))}
        self._samples = [sample for sample in survey.samples if sample.iri in self._names]
        self._prefixes_used: set[str] = set()

    def examples(self) -> list[Example]:
        if not self._samples:
            return []
        class_ = self._leading_class()
        members = [sample for sample in self._samples if class_ in self._classes_of(sample)]
        usual_path, _ = Counter(self._names[member.iri].path for member in members).most_common(1)[0]
        usual = [member.iri for member in members if self._names[member.iri].path == usual_path]
        witness = max(usual, key=lambda iri: len(self._names[iri].longest_word))
        return [
            self._members(class_, witness),
            *self._subclasses(class_),
            *self._links(members),
            *self._concept_tree(),
            *self._by_word(witness),
            self._filled("describe", resource=str(witness), label=self._label(witness)),
        ]

    # The examples

    def _members(self, class_: NamedNode, witness: NamedNode) -> Example:
        has_subclasses = any(self._ontology.children_of(class_))
        return self._filled(
            "members",
            label=self._label(class_),
            is_a=f"a/{self._spelt(RDFS.subClassOf)}*" if has_subclasses else "a",
            type=self._spelt(class_),
            name=self._path(self._names[witness]),
            language=self._language_filter(name=self._names[witness]),
        )

    def _subclasses(self, class_: NamedNode) -> Iterator[Example]:
        """Of the class, or else of its parent."""
        for top in (class_, *sorted(self._ontology.parents_of(class_), key=str)):
            if any(self._ontology.children_of(top)):
                subclass_of = self._spelt(RDFS.subClassOf)
                yield self._filled("subclasses", label=self._label(top), type=self._spelt(top), subclass_of=subclass_of)
                return

    def _links(self, members: Sequence[Description]) -> Iterator[Example]:
        """Follows the commonest link of the leading class, or else of any."""
        found = self._commonest_link(members) or self._commonest_link(self._samples)
        if found is None:
            return
        source, property_, target_name = found
        yield self._filled(
            "links",
            label=self._label(property_),
            link=self._spelt(property_),
            name=self._path(self._names[source]),
            target_name=self._path(target_name),
            language=self._language_filter(name=self._names[source], targetName=target_name),
        )
        yield self._filled("commonest-values", label=self._label(property_), link=self._spelt(property_))

    def _concept_tree(self) -> Iterator[Example]:
        """Up and down from one concept, by whichever of the two SKOS properties the data states."""
        for sample in self._samples:
            name = self._names[sample.iri]
            for property_, template in ((SKOS.broader, "narrower-concepts"), (SKOS.narrower, "broader-concepts")):
                other = sample.link(property_)
                if other and self._namer.name_of(other):
                    yield self._filled(
                        template,
                        label=self._label(other),
                        concept=str(other),
                        step=self._spelt(property_),
                        name=self._path(name),
                        language=self._language_filter(name=name),
                    )
                    return

    def _by_word(self, witness: NamedNode) -> Iterator[Example]:
        name = self._names[witness]
        if word := name.longest_word:
            yield self._filled("names-with-word", label=word, word=str(Literal(word)), name=self._path(name))

    # What the samples show

    def _leading_class(self) -> NamedNode:
        """The largest primary class, or else the commonest type. As in SPARQL, only stated parents count."""
        sampled = {class_ for sample in self._samples for class_ in self._classes_of(sample)}
        sizes: Counter[NamedNode] = Counter()
        for class_ in sampled & self._ontology.primary_classes:
            sizes[class_] = sum(self._survey.types.get(type_, 0) for type_ in self._ontology.with_subclasses(class_))
        sizes = sizes or Counter({class_: self._survey.types.get(class_, 0) for class_ in sampled})
        return min(sizes, key=lambda class_: (-sizes[class_], class_.value))

    def _classes_of(self, sample: Description) -> frozenset[NamedNode]:
        return self._ontology.with_superclasses(types_in(sample.nodes[sample.iri]))

    def _commonest_link(self, samples: Iterable[Description]) -> tuple[NamedNode, NamedNode, _Name] | None:
        """A sample, the property that most samples link by to something named, and the name of one such thing."""
        links: dict[NamedNode, dict[NamedNode, Node]] = {}
        for sample in samples:
            for statement in sample.nodes[sample.iri][:_MAX_STATEMENTS]:
                if isinstance(statement.object, NamedNode | BlankNode) and self._is_telling(statement):
                    links.setdefault(statement.predicate, {}).setdefault(sample.iri, statement.object)
        for property_ in sorted(links, key=lambda property_: (-len(links[property_]), property_.value))[:10]:
            source, target = next(iter(links[property_].items()))
            if name := self._name_of(target):
                return source, property_, name
        return None

    def _is_telling(self, link: Triple) -> bool:
        property_ = link.predicate
        is_structure = property_ == RDF.type or property_ in QK or property_ in _SKOS_STRUCTURE
        return not (is_structure or property_ in self._ontology.left_out or property_ in self._ontology.naming.roles)

    def _name_of(self, node: Node) -> _Name | None:
        text = self._terms.languages.best(self._namer.names_of(node).names)
        for statement in self._namer.lookup(node):
            if text is not None and self._ontology.naming.roles.get(statement.predicate) is Role.NAME:
                if statement.object == text:
                    return _Name((statement.predicate,), text)
                if text in values_of(statement.object, SKOSXL.literalForm, self._namer.lookup):
                    return _Name((statement.predicate, SKOSXL.literalForm), text)
        return None

    # Spelling

    def _filled(self, template: str, **parameters: str) -> Example:
        """The template with the parameters, and with the prefixes that were used to spell them."""
        namespaces = self._terms.prefixes.namespaces
        prologue = "".join(f"PREFIX {prefix}: <{namespaces[prefix]}>\n" for prefix in sorted(self._prefixes_used))
        self._prefixes_used.clear()
        return Example(_template(template).substitute(parameters, prefixes=prologue))

    def _spelt(self, term: NamedNode) -> str:
        self._terms.prefixes.coin_for(term)
        parts = self._terms.prefixes.split(term)
        if parts is None:
            return str(term)
        self._prefixes_used.add(parts[0])
        return ":".join(parts)

    def _path(self, name: _Name) -> str:
        return "/".join(map(self._spelt, name.path))

    def _language_filter(self, **names: _Name) -> str:
        """Lines that keep each of these variables to one language, on a site whose names come in several."""
        every_name = (text for sample in self._samples for text in self._namer.names_of(sample.iri).names)
        site = self._terms.languages.site.lower()
        if len({text.language or site for text in every_name}) < 2:
            return ""
        return "".join(
            f'\n  FILTER (LANG(?{variable}) IN ("", {Literal(name.text.language or site)}))'
            for variable, name in names.items()
        )

    def _label(self, term: NamedNode) -> str:
        """Its name, fit for a comment: a line break would end that, and so would `\\u000A` in some engines."""
        name = self._namer.name_of(term) or self._ontology.label_of(term, self._terms.languages)
        harmless = "".join(character if character.isprintable() and character != "\\" else " " for character in name)
        line = " ".join(harmless.split())
        return line if len(line) <= _MAX_LABEL else line[:_MAX_LABEL] + "…"
