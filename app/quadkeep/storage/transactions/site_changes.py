"""Which resources a change of the site concerns, and whether one commit can hold them."""

from collections.abc import Iterator
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.layout import CurrentView, Layout, Republishing
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import LIVE_STATUSES, Status
from quadkeep.model.resources.resource import Stamp
from quadkeep.model.schema import Document, Folder
from quadkeep.model.site import Site
from quadkeep.storage.records.keys import By, keys_of_relations_at
from quadkeep.storage.records.resources import Records
from quadkeep.storage.transactions.renaming import properties_read_otherwise

_MOST_IN_ONE_COMMIT = 500


def touched_by(old: Site, new: Site, records: Records) -> set[NamedNode]:
    """The stored resources that depend on the accounts, workspaces, ontologies, models or layout that differ."""
    touched = set(_laid_out_otherwise(old, new, records))
    ends = [old.user_iri(name) for name in old.accounts.keys() - new.accounts.keys()]
    for name in old.workspaces:
        if name not in new.workspaces or old.is_public(name) != new.is_public(name):
            ends.append(new.iris.workspace(name))
            touched.update(records.in_workspace(name))
    keys = keys_of_relations_at(ends)
    if old.schema.ontologies is not new.schema.ontologies:
        hidden_or_shown = old.ontology.hidden_properties ^ new.ontology.hidden_properties
        touched |= records.using(hidden_or_shown | properties_read_otherwise(old.ontology, new.ontology))
        if new.layout.inferred_types and (moved := _classes_placed_otherwise(old.ontology, new.ontology)):
            keys += map(By.LINK.key, moved)
            touched.update(records.surrogates())  # The types that they inherit have no keys.
    for iri, model in old.schema.models.items():
        if reading_rules(model) != reading_rules(new.schema.models.get(iri)):
            keys.append(By.MODEL.key(iri))
    return touched.union(iri for _, iri in records.keyed_pairs(keys))


def reading_rules(model: ContentModel | None) -> object:
    """A value to compare, with all in a content model that decides the default record and its Dublin Core."""
    return (model.own_properties, model.dc_mapping) if model else None


def republishing_for(old: Site, new: Site, extent: int) -> Republishing | None:
    """None if one commit is to do it all. One that removes a user or a workspace always does: that is not undone."""
    removes = old.accounts.keys() - new.accounts.keys() or old.workspaces.keys() - new.workspaces.keys()
    if extent <= _MOST_IN_ONE_COMMIT or removes:
        return None
    was_public = {name: old.is_public(name) for name in old.workspaces if old.is_public(name) != new.is_public(name)}
    hides = not new.ontology.hidden_properties <= old.ontology.hidden_properties
    ontologies, models = old.schema.ontologies, old.schema.models
    return Republishing(
        narrows=hides or any(was_public.values()) or old.layout != new.layout,
        former_layout=old.layout,
        was_public=was_public,
        former_ontologies={
            name: ontologies[name].text if name in ontologies else None
            for name in ontologies.keys() | new.schema.ontologies.keys()
            if ontologies.get(name) != new.schema.ontologies.get(name)
        },
        former_models={
            iri.value: models[iri].description.text if iri in models else None
            for iri in models.keys() | new.schema.models.keys()
            if models.get(iri) != new.schema.models.get(iri)
        },
    )


def former_site(site: Site) -> Site:
    """The site before the change that is being republished, as far as what is derived depends on it."""
    change = site.republishing
    assert change is not None
    former = replace(site, layout=change.former_layout, republishing=None)
    for name, is_public in change.was_public.items():
        former = former.with_workspace(name, replace(site.workspaces[name], public=is_public))
    for name, text in change.former_ontologies.items():
        assert site.ontologies_changed is not None
        document = Document(name, text, Stamp(site.ontologies_changed, site.iris.user(""))) if text else None
        former = former.with_document(Folder.ONTOLOGIES, name, document)
    for spelt, text in change.former_models.items():
        iri = NamedNode(spelt)
        former = former.with_model(iri, ContentModel(Description(iri, text)) if text else None)
    return former


def _laid_out_otherwise(old: Site, new: Site, records: Records) -> Iterator[NamedNode]:
    if old.layout == new.layout:
        return
    only_gains_marks = (old.layout, new.layout) == (Layout(), Layout(CurrentView.MARKED))
    statuses = (Status.PENDING, Status.SUBMITTED) if only_gains_marks else LIVE_STATUSES
    for workspace in ("", *old.workspaces):
        yield from records.in_workspace(workspace, statuses)


def _classes_placed_otherwise(old: Ontology, new: Ontology) -> list[NamedNode]:
    terms = old.placed_terms | new.placed_terms
    return [term for term in terms if old.classes_above(term.value) != new.classes_above(term.value)]
