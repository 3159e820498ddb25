"""Settles what kind of resource a description makes, from its content model and its origin."""

from quadkeep.errors import Finding, Invalid
from quadkeep.model.editing.drafts import kind_described
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.resource import Origin, Resource
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.rules.context import NOT_READABLE, ValidationContext

_SET_BY_MODEL = (Kind.ITEM, Kind.CONTAINER, Kind.TABLE_OF_CONTENTS)


def classified(context: ValidationContext, resource: Resource, previous: Resource | None) -> Resource:
    description = resource.current.description
    model = _model(context, resource, previous)
    kind = kind_described(description, context.change.site)
    if model and kind is Kind.SURROGATE and model.kind is not Kind.ITEM:
        raise Invalid(
            [Finding(resource.iri, "A surrogate is an item, and needs a model for items.", QK.contentModel, model.iri)]
        )
    if model and kind is Kind.ITEM:
        kind = model.kind
    versioned = model.versioned if model else kind is not Kind.RELATION
    if previous is None:
        origin, tags_with_term = _origin(context, description), _tags_with_term(context, description, kind)
        return resource.but(kind=kind, versioned=versioned, origin=origin, tags_with_term=tags_with_term)
    if _reference(description) != _reference(previous.current.description):
        raise Invalid(
            [Finding(resource.iri, "The origin is set when a surrogate is made, and cannot be changed.", QK.origin)]
        )
    if kind is not previous.kind and not (kind in _SET_BY_MODEL and previous.kind in _SET_BY_MODEL):
        raise Invalid([Finding(resource.iri, f"This is a {previous.kind}, and cannot become a {kind}.")])
    if resource.model != previous.model:
        _check_change_of_model(context, previous, is_alike=(kind, versioned) == (previous.kind, previous.versioned))
    return resource.but(kind=kind, versioned=versioned)


def _tags_with_term(context: ValidationContext, description: Description, kind: Kind) -> bool:
    if kind is not Kind.RELATION or description.link(RDF.predicate) != QK.taggedWith:
        return False
    versions = (QK.objectVersion, QK.objectFromVersion, QK.objectToVersion)
    names_versions = any(description.values(description.iri, predicate) for predicate in versions)
    return not names_versions and description.link(RDF.object) in context.change.site.ontology.terms


def _model(context: ValidationContext, resource: Resource, previous: Resource | None) -> ContentModel | None:
    named = resource.model
    if named is None:
        return None
    model = context.change.site.schema.models.get(named)
    if model is None or not ((previous and previous.model == named) or context.readable(named)):
        message = "No content model of this IRI is in force and open to you. An administrator must release it first."
        raise Invalid([Finding(resource.iri, message, QK.contentModel, named)])
    return model


def _check_change_of_model(context: ValidationContext, previous: Resource, *, is_alike: bool) -> None:
    if previous.release and not is_alike:
        message = "Once released, it can take another model only with the same primary type and versioning."
    elif previous.kind is Kind.CONTAINER and any(
        membership.is_live_in(previous) for membership in context.change.members_of(previous.iri)
    ):
        message = "A container cannot take another model while it has members."
    elif not is_alike and previous.versioned and any(context.change.records.memberships.of_containers([previous.iri])):
        message = (
            "Its earlier versions have members, so it can take only a model with the same primary type and versioning."
        )
    elif not is_alike and context.change.relation_to_versions_of(previous.iri):
        message = (
            "A relation names its versions, so it can take only a model with the same primary type and versioning."
        )
    else:
        return
    raise Invalid([Finding(previous.iri, message, QK.contentModel)])


def _reference(description: Description) -> object:
    return description.link(QK.origin), description.number(QK.originVersion)


def _origin(context: ValidationContext, description: Description) -> Origin | None:
    if (iri := description.link(QK.origin)) is None:
        return None
    number = description.number(QK.originVersion)
    origin = context.readable(iri)
    if origin is None:
        message = NOT_READABLE
    elif origin.kind is not Kind.ITEM:
        message = f"An origin is a regular item, and this is a {origin.kind}."
    elif origin.release is None or origin.withdrawal:
        message = f"An origin is released and not withdrawn, and this is {origin.status}."
    elif number is None:
        return Origin(origin)
    elif not origin.versioned:
        message = "This item is not versioned, so a reference to it cannot be fixed. Leave qk:originVersion out."
    elif not context.was_released(origin, number):
        message = f"It has no released version {number}."
    elif number == origin.release.number:
        return Origin(origin, origin.release)
    else:
        return Origin(origin, context.change.records.history.versions([(iri, number)])[iri, number])
    raise Invalid([Finding(description.iri, message, QK.origin, iri)])
