"""Chooses the form, the starting statements and the steps with which a resource is edited."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Conflict, IndexBehind, Malformed
from quadkeep.model.access import Access
from quadkeep.model.accounts import DEFAULT_WORKSPACE, Caller, Role
from quadkeep.model.forms.as_shacl import as_shacl
from quadkeep.model.forms.reader import FormReader, Layout
from quadkeep.model.forms.resource_maps import DRAFTING_SCOPE
from quadkeep.model.forms.starts import copy_of, with_new_parts
from quadkeep.model.forms.usage import Usage
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.description import Description, by_subject, main_type, types_in
from quadkeep.model.views import public_view
from quadkeep.rdf.terms import renamed
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.finding.searching import Searching, SearchRequest
from quadkeep.services.forms.maps import Maps, Situation
from quadkeep.services.reading.presenting import open_for_reading, readable_among
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import UNGUARDED
from quadkeep.shacl.validation import shape_library

_SAMPLE_SIZE = 20
_SECONDS_FOR_SAMPLE = 2


@dataclass(frozen=True)
class Subject:
    """The resource that a form is for."""

    description: Description
    """What is stored, or else what a new one starts with."""
    workspace: str
    situation: Situation
    tag: str | None = None
    """Guards the save. None for a resource that does not exist yet."""
    is_item: bool = True

    @property
    def types(self) -> set[NamedNode]:
        return types_in(self.description.nodes[self.description.iri])


@dataclass(frozen=True)
class Form:
    subject: Subject
    layout: Layout
    reader: FormReader
    """Gives the fields of its parts, and of what the layout has not foreseen."""
    steps: Sequence[str]
    model: ContentModel | None
    is_mapped: bool
    """Whether a resource map chose it."""

    @property
    def takes_files(self) -> bool:
        return self.subject.is_item and (self.model is None or self.model.kind is Kind.ITEM)


class Forms(Service):
    def for_new(
        self, caller: Caller, iri: NamedNode, workspace: str, type_: NamedNode, model: NamedNode | None
    ) -> Form:
        subject = _new_subject(self._access(caller), _bare(iri, type_, model), workspace)
        template = self._statements(caller, "item-template", subject.situation)
        start = renamed(template, {template[0].subject: iri}) if template else []
        given = subject.description.statements
        replaced = {statement.predicate for statement in given}
        kept = [statement for statement in start if statement.subject != iri or statement.predicate not in replaced]
        description = self._with_new_parts(Description.of(iri, [*given, *kept]))
        return self._form(caller, replace(subject, description=description), [type_])

    def for_copy(self, caller: Caller, original: NamedNode, workspace: str | None) -> tuple[Form, bool]:
        """A new resource that starts with what the caller reads of another, and whether the public reads as much.

        Unless a workspace is named, it is made in the original's, or else in one that the caller edits.
        """
        self._access(caller).require_editor_somewhere("copy a resource")
        opened = open_for_reading(self._store, caller, original)
        access, resource, site = opened.access, opened.resource, opened.access.site
        access.require_origin(resource)
        if resource.kind not in (Kind.ITEM, Kind.CONTAINER, Kind.SURROGATE):
            raise Conflict(f"A {resource.kind} cannot be copied.")
        edited = [name for name in access.memberships if access.role_in(name) >= Role.EDITOR]
        public = public_view(resource, site)
        is_open = public is not None and public.version == opened.view.version and not public.origin_withheld
        best = min(edited, key=lambda name: (name != resource.workspace, site.is_public(name) != is_open), default="")
        copy = self._with_new_parts(copy_of(opened.view.description, site.iris.mint(), site.ontology))
        subject = _new_subject(access, copy, workspace or best)
        return self._form(caller, subject, subject.types), is_open

    def for_existing(self, caller: Caller, iri: NamedNode, *, is_under_way: bool = False) -> Form:
        """A form that is under way comes back even if the resource has since been claimed or submitted.

        Its save is then refused, and what was typed is not lost.
        """
        with self._writing(caller, dry_run=True) as writer:
            resource = writer.open(iri) if is_under_way else writer.open_for_change(iri, UNGUARDED)
            writer.access.require_on(Role.EDITOR, resource, f"change {iri}")
            writer.access.require_origin(resource)
            stored = writer.change.attributes(iri).get(DRAFTING_SCOPE, {})
            view = writer.access.view(resource)
        assert view is not None
        # A release clears the scope, and the next edit should still get the same form.
        usual = {"collection": resource.workspace, "type": main_type(view.own).value}
        situation = Situation(DRAFTING_SCOPE, iri, {**usual, **stored})
        subject = Subject(view.own, resource.workspace, situation, view.tag, is_item=resource.kind is Kind.ITEM)
        return self._form(caller, subject, subject.types)

    def retyped(self, caller: Caller, form: Form, types: Collection[NamedNode], paths: Collection[NamedNode]) -> Form:
        """The form for the same resource, had it these types. `paths` are those of the fields that it had so far."""
        subject = form.subject
        if not types or set(types) == subject.types:
            if form.is_mapped:
                return form
            return replace(form, layout=_layout(form.reader, subject, subject.types, form.model, paths))
        iri = subject.description.iri
        main = main_type(Description.of(iri, [Triple(iri, RDF.type, type_) for type_ in types]))
        situation = replace(subject.situation, attributes={**subject.situation.attributes, "type": main.value})
        return self._form(caller, replace(subject, situation=situation), types, paths)

    def as_shacl(
        self, caller: Caller, type_: NamedNode, workspace: str | None, model: NamedNode | None
    ) -> list[Triple]:
        form = self.for_type(caller, type_, workspace, model)
        return as_shacl(type_, form.layout, form.reader)

    def for_type(
        self,
        caller: Caller,
        type_: NamedNode,
        workspace: str | None,
        model: NamedNode | None,
        *,
        uses_maps: bool = True,
    ) -> Form:
        """The form for a new resource. Resource maps have their say only for a caller who may use them."""
        access = self._access(caller)
        name = access.workspace(workspace).name if workspace else DEFAULT_WORKSPACE
        description = _bare(self._store.iris.mint(), type_, model)
        subject = Subject(description, name, _situation(name, description))
        return self._form(caller, subject, [type_], uses_maps=uses_maps)

    def _form(
        self,
        caller: Caller,
        subject: Subject,
        types: Collection[NamedNode],
        paths: Collection[NamedNode] = (),
        *,
        uses_maps: bool = True,
    ) -> Form:
        access, description = self._access(caller), subject.description
        site = access.site
        model = site.schema.model_of(description)
        if model and not subject.tag and not access.view(self._store.records.load(model.iri)):
            model = None
        uses_maps = uses_maps and (subject.tag is not None or access.edits_somewhere)
        mapped = self._statements(caller, "input-form", subject.situation) if uses_maps else []
        nodes = {**shape_library(site.schema), **(model.description.nodes if model else {}), **by_subject(mapped)}
        usage = Usage() if mapped else self._usage(access, types)
        reader = FormReader(nodes, site.ontology, self._languages(caller), usage)
        layout = reader.of_shape(mapped[0].subject, types) if mapped else _layout(reader, subject, types, model, paths)
        steps = Maps(self._store).find(caller, "submission-steps", subject.situation) if uses_maps else None
        step_names = [str(name) for name in steps] if isinstance(steps, list) else []
        return Form(subject, layout, reader, step_names, model, is_mapped=bool(mapped))

    def _usage(self, access: Access, types: Collection[NamedNode]) -> Usage:
        """Of some resources of the type that the caller may read. A form does not wait long for that."""
        telling = access.site.ontology.telling_types(types)
        if not telling:
            return Usage()
        request = SearchRequest(type=telling[0])
        try:
            found = Searching(self._store).search(
                access.caller, request, 0, _SAMPLE_SIZE, with_facets=False, patience=_SECONDS_FOR_SAMPLE
            )
        except IndexBehind:
            return Usage()
        readable = readable_among(self._store.records, access, [hit.resource.iri for hit in found.hits])
        return Usage([view.own for _, view in readable])

    def _with_new_parts(self, start: Description) -> Description:
        return with_new_parts(start, self._store.site.ontology, self._store.iris.mint)

    def _statements(self, caller: Caller, kind: str, situation: Situation) -> list[Triple]:
        built = Maps(self._store).find(caller, kind, situation)
        return [value for value in built if isinstance(value, Triple)] if isinstance(built, list) else []


def _layout(
    reader: FormReader,
    subject: Subject,
    types: Collection[NamedNode],
    model: ContentModel | None,
    paths: Collection[NamedNode],
) -> Layout:
    """A new resource has nothing stored, so the fields that it had so far say which property names it."""
    description, is_new = subject.description, subject.tag is None
    used = {statement.predicate for statement in description.nodes[description.iri]}
    of_model = [shape for shape in (model.default_profile, model.iri) if shape] if model else []
    return reader.of_resource(types, of_model, paths if is_new and paths else used, is_new=is_new)


def _bare(iri: NamedNode, type_: NamedNode, model: NamedNode | None) -> Description:
    statements = [Triple(iri, RDF.type, type_)]
    if model:
        statements.append(Triple(iri, QK.contentModel, model))
    return Description.of(iri, statements)


def _situation(workspace: str, description: Description) -> Situation:
    return Situation(DRAFTING_SCOPE, attributes={"collection": workspace, "type": main_type(description).value})


def _new_subject(access: Access, description: Description, workspace: str) -> Subject:
    access.require_login()
    if not workspace:
        raise Malformed("Choose a workspace for the new resource.")
    name = access.workspace(workspace).name
    access.require(Role.EDITOR, name, "create a resource")
    return Subject(description, name, _situation(name, description))
