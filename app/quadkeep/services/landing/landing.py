"""Gathers all that a resource's page shows one caller."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.accounts import Caller
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import File, files_in
from quadkeep.model.resources.relations import Reference
from quadkeep.model.views import View
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.landing.incoming import Incoming, incoming_to
from quadkeep.services.landing.indexed import Indexed
from quadkeep.services.landing.outline import Link, Paging, Part, Row
from quadkeep.services.landing.outlining import Outliner
from quadkeep.services.landing.sections import Heading, sections_of
from quadkeep.services.landing.surroundings import Surroundings, links_in
from quadkeep.services.landing.trees import Tree, tree_around
from quadkeep.services.landing.type_notes import TypeNote, notes_on
from quadkeep.services.reading.browsing import Browsing, Neighbourhood
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.work import Work
from quadkeep.services.service import Service

_MAX_MEMBERS = 100


@dataclass(frozen=True)
class ShownFile:
    file: File
    anchor: str
    inherited: bool
    rows: Sequence[Row]
    """What a writer has said of it, such as a caption."""


@dataclass(frozen=True)
class Member:
    link: Link
    files: Sequence[File]


@dataclass(frozen=True)
class ShownRelation:
    iri: NamedNode
    predicate: Link
    ends: Sequence[tuple[Reference, Link | Literal]]


@dataclass(frozen=True)
class Landing:
    work: Work
    heading: Heading
    types: Sequence[Link]
    is_surrogate: bool
    type_notes: Sequence[TypeNote]
    workspace: Link | None
    rows: Sequence[Row]
    translations: Sequence[Row]
    technical: Sequence[Row]
    deep_parts: Sequence[Part]
    files: Sequence[ShownFile]
    members: Sequence[Member]
    """The first of them."""
    containers: Sequence[Link]
    tags: Sequence[ShownRelation]
    relations: Sequence[ShownRelation]
    tree: Tree | None
    incoming: Sequence[Incoming]
    index_is_behind: bool
    """Whether the tree and the incoming links are missing because of that."""


class Landings(Service):
    def of(self, caller: Caller, view: View, paging: Paging) -> Landing:
        """The page of a view that the caller has been given. What lies around it is as it is now."""
        access, languages = self._access(caller), self._languages(caller)
        description, iri, ontology = view.description, view.description.iri, access.site.ontology
        around = Browsing(self._store).around(caller, iri)
        members = view.members[:_MAX_MEMBERS]
        namer = Namer(self._store.records, access, languages)
        namer.include(view)
        indexed = Indexed(self._store, caller)
        surroundings = Surroundings(namer, ontology, indexed)
        related = [end for _, relation in around.relations for end in relation.ends]
        surroundings.load([iri, *members, *related, *around.parents], depth=0)
        surroundings.load(_links_in_turn(description))

        itself = surroundings.link(iri)
        heading = Heading.of(itself.name, namer.names_of(iri), languages)
        tree = tree_around(description, paging.narrower_offset, indexed, surroundings)
        has_branches = tree is not None and tree.child_count > 0
        sections = sections_of(description, heading, ontology, namer, has_branches=has_branches)
        outliner = Outliner(description, surroundings)
        files = _files(description, outliner)
        tags, relations = _tags_and_relations(iri, around, surroundings)
        workspaces = links_in(statement for statement in view.provenance if statement.predicate == QK.workspace)
        is_bare = not (heading.description or sections.main or files or members)
        return Landing(
            work=around.work,
            heading=heading,
            types=itself.types,
            is_surrogate=itself.is_surrogate,
            type_notes=notes_on(itself.types, surroundings) if is_bare else [],
            workspace=next(map(surroundings.link, workspaces), None),
            rows=_marked(outliner.rows(sections.main), view),
            translations=_marked(outliner.rows(sections.translations), view),
            technical=_marked(outliner.rows(sections.technical), view),
            deep_parts=list(outliner.remaining_parts()),
            files=files,
            members=[_member(member, surroundings) for member in members],
            containers=[surroundings.link(parent) for parent in around.parents],
            tags=tags,
            relations=relations,
            tree=tree,
            incoming=incoming_to(description, paging, indexed, surroundings, has_branches=has_branches),
            index_is_behind=indexed.is_behind,
        )


def _links_in_turn(description: Description) -> list[NamedNode]:
    """Each property's first link, then each one's second, so that a huge property leaves the others their names."""
    seen: Counter[NamedNode] = Counter()

    def turn(statement: Triple) -> int:
        seen[statement.predicate] += 1
        return seen[statement.predicate]

    return [iri for iri in links_in(sorted(description.statements, key=turn)) if iri not in description.nodes]


def _files(description: Description, outliner: Outliner) -> list[ShownFile]:
    files = files_in(description)
    anchors = [outliner.place_apart(file.node) for file in files]
    shown = []
    for file, anchor in zip(files, anchors, strict=True):
        from_upload = set(file.statements())
        said = [
            statement
            for statement in description.nodes[file.node]
            if statement not in from_upload and statement.predicate != QK.inherited
        ]
        is_inherited = bool(description.text_value(QK.inherited, file.node))
        shown.append(ShownFile(file, anchor, is_inherited, outliner.rows(said)))
    return shown


def _marked(rows: Iterable[Row], view: View) -> list[Row]:
    """With a mark on each that a surrogate has from its origin. Records have marks of their own."""
    own = {statement.predicate for statement in view.own.nodes.get(view.own.iri, ())}
    own.add(QK.record)
    return [replace(row, inherited=row.property.iri not in own) for row in rows]


def _member(iri: NamedNode, surroundings: Surroundings) -> Member:
    description = surroundings.description_of(iri)
    return Member(surroundings.link(iri), files_in(description) if description else [])


def _tags_and_relations(
    iri: NamedNode, around: Neighbourhood, surroundings: Surroundings
) -> tuple[list[ShownRelation], list[ShownRelation]]:
    def shown(term: Term) -> Link | Literal:
        if isinstance(term, NamedNode):
            return surroundings.link(term)
        return term if isinstance(term, Literal) else Literal(str(term))

    tags, relations = [], []
    for resource, relation in around.relations:
        ends = [(end, shown(end.target)) for end in (relation.subject, relation.object)]
        found = ShownRelation(resource.iri, surroundings.term(relation.predicate), ends)
        if relation.is_tag and relation.subject.target == iri:
            tags.append(found)
        else:
            relations.append(found)
    return tags, relations
