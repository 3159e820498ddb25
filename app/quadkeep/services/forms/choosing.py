"""Chooses the form, the starting statements and the steps with which a resource is edited."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode, Triple

from quadkeep.model.accounts import Caller, Role, Workspace
from quadkeep.model.forms.fields import Field, FormReader
from quadkeep.model.forms.resource_maps import DRAFTING_SCOPE
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.description import Description, by_subject, main_type, types_in
from quadkeep.model.site import Site
from quadkeep.rdf.terms import renamed
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.forms.maps import Maps, Situation
from quadkeep.services.reading.presenting import readable_among
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import UNGUARDED
from quadkeep.shacl.validation import shape_library


@dataclass(frozen=True)
class Form:
    description: Description
    fields: Sequence[Field]
    steps: Sequence[str]
    step_reached: str | None
    model: ContentModel | None
    tag: str | None = None
    """Guards the save. None for a resource that does not exist yet."""
    takes_files: bool = False


@dataclass(frozen=True)
class Choices:
    workspaces: Sequence[Workspace]
    types: Sequence[NamedNode]
    models: Sequence[Description]


class Forms(Service):
    def choices(self, caller: Caller) -> Choices:
        """What a new resource can be."""
        access = self._access(caller)
        access.require_editor_somewhere("create a resource")
        site = access.site
        targeted = FormReader(shape_library(site.schema), site.ontology, self._languages(caller)).targeted_classes()
        classes: set[NamedNode] = set()
        for class_ in targeted:
            classes |= site.ontology.with_subclasses(class_)
        types = (classes | site.ontology.creatable_classes) - site.ontology.embedded_classes
        workspaces = [site.workspaces[name] for name in access.memberships if access.role_in(name) >= Role.EDITOR]
        models = [view.own for _, view in readable_among(self._store.records, access, site.schema.models)]
        return Choices(workspaces, sorted(types, key=str), models)

    def for_new(
        self, caller: Caller, iri: NamedNode, workspace: str, type_: NamedNode, model: NamedNode | None
    ) -> Form:
        access = self._access(caller)
        name = access.workspace(workspace).name
        access.require(Role.EDITOR, name, "create a resource")
        situation = Situation(DRAFTING_SCOPE, attributes={"collection": name, "type": type_.value})
        template = self._statements(caller, "item-template", situation)
        start = renamed(template, {template[0].subject: iri}) if template else []
        given = [Triple(iri, RDF.type, type_)]
        if model:
            given.append(Triple(iri, QK.contentModel, model))
        replaced = {statement.predicate for statement in given}
        kept = [statement for statement in start if statement.subject != iri or statement.predicate not in replaced]
        description = Description.of(iri, [*given, *kept])
        return self._form(caller, description, situation, access.site, tag=None, step=None, is_item=True)

    def for_existing(self, caller: Caller, iri: NamedNode) -> Form:
        with self._writing(caller, dry_run=True) as writer:
            resource = writer.open_for_change(iri, UNGUARDED, whole=True)
            stored = writer.change.attributes(iri).get(DRAFTING_SCOPE, {})
            view = writer.access.view(resource)
        assert view is not None
        # A release clears the scope, and the next edit should still get the same form.
        usual = {"collection": resource.workspace, "type": main_type(view.own).value}
        situation = Situation(DRAFTING_SCOPE, iri, {**usual, **stored})
        return self._form(
            caller,
            view.own,
            situation,
            writer.change.site,
            view.tag,
            stored.get("step"),
            is_item=resource.kind is Kind.ITEM,
        )

    def _form(
        self,
        caller: Caller,
        description: Description,
        situation: Situation,
        site: Site,
        tag: str | None,
        step: str | None,
        *,
        is_item: bool,
    ) -> Form:
        model = site.schema.model_of(description)
        mapped = self._statements(caller, "input-form", situation)
        nodes = {**shape_library(site.schema), **(model.description.nodes if model else {}), **by_subject(mapped)}
        reader = FormReader(nodes, site.ontology, self._languages(caller))
        if mapped:
            fields = reader.of_shapes([mapped[0].subject])
        else:
            of_model = [shape for shape in (model.default_profile, model.iri) if shape] if model else []
            fields = reader.for_types(types_in(description.nodes[description.iri]), of_model)
        steps = Maps(self._store).find(caller, "submission-steps", situation)
        takes_files = is_item and (model is None or model.kind is Kind.ITEM)
        step_names = [str(name) for name in steps] if isinstance(steps, list) else []
        return Form(description, fields, step_names, step, model, tag, takes_files)

    def _statements(self, caller: Caller, kind: str, situation: Situation) -> list[Triple]:
        built = Maps(self._store).find(caller, kind, situation)
        return [value for value in built if isinstance(value, Triple)] if isinstance(built, list) else []
