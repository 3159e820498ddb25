"""What holds for content models themselves."""

from collections.abc import Callable, Iterator

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, Finding, Invalid, NotAcceptable, Refusal
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.rules.context import ValidationContext
from quadkeep.shacl.validation import faults_in_model
from quadkeep.storage.records.keys import By

Mapper = Callable[[str, NamedNode, str], object]


def model_faults(context: ValidationContext, resource: Resource, run_mapping: Mapper) -> Iterator[Finding]:
    model = ContentModel(resource.current.description)
    yield from faults_in_model(model, context.change.site.schema)
    if model.dc_mapping is not None:
        try:
            run_mapping(model.dc_mapping, model.iri, "")
        except NotAcceptable:
            yield Finding(model.iri, "The mapping must be a CONSTRUCT query.", QK.dcMapping)
        except Refusal as refusal:
            yield Finding(model.iri, f"The mapping must be a CONSTRUCT query. {refusal}", QK.dcMapping)
    yield from _breaks_its_users(context, model)


def check_model_transition(context: ValidationContext, resource: Resource, transition: Transition) -> None:
    if transition is Transition.WITHDRAW:
        require_unused(context, resource)
    if transition is Transition.RELEASE:
        model = ContentModel(resource.current.description)
        if faults := [*faults_in_model(model, context.change.site.schema), *_breaks_its_users(context, model)]:
            raise Invalid(faults)


def require_unused(context: ValidationContext, model: Resource) -> None:
    if user := _first_user(context, model.iri):
        raise Conflict(f"The content model {model.iri} is in use, by {user} for one.")


def _breaks_its_users(context: ValidationContext, model: ContentModel) -> Iterator[Finding]:
    in_force = context.change.site.schema.models.get(model.iri)
    if (
        in_force
        and (in_force.kind, in_force.versioned) != (model.kind, model.versioned)
        and _first_user(context, model.iri)
    ):
        yield Finding(
            model.iri, "The model is in use, so its qk:primaryType and qk:versioned cannot change. Make a new model."
        )


def _first_user(context: ValidationContext, model: NamedNode) -> NamedNode | None:
    return next(context.change.keyed(By.MODEL.key(model)), None)
