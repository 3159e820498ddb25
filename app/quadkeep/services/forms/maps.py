"""Managing resource maps, and finding things with them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from itertools import islice

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Malformed, NotFound
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.forms.resource_maps import DEFAULT_SCOPE, ResourceMap
from quadkeep.model.forms.rule_language import Attempt, evaluate, parse_rule, spell_rule
from quadkeep.model.resources.description import reachable
from quadkeep.model.resources.iris import check_name
from quadkeep.model.resources.resource import Resource
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Writer
from quadkeep.services.writing.attributes import require_use_of_attributes
from quadkeep.shacl.validation import shape_library

_MANAGE = "manage resource maps"


@dataclass(frozen=True)
class Situation:
    """An object in a scope. One that does not exist yet is known by its attributes and its workspace."""

    scope: str
    iri: NamedNode | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)
    workspace: str | None = None


@dataclass(frozen=True)
class Resolution:
    rule: str | None
    ids: Sequence[str]
    attempts: Sequence[Attempt]


@cache
def _builders() -> Mapping[str, EntryPoint]:
    return {builder.name: builder for builder in entry_points(group="quadkeep.builders")}


class Maps(Service):
    def get(self, caller: Caller, kind: str) -> ResourceMap:
        self._access(caller).require_administrator(_MANAGE)
        return self._store.site.maps.get(kind, ResourceMap())

    def keys(self, caller: Caller, kind: str, id_: str | None) -> list[str]:
        return sorted(key for key, mapped_id in self.get(caller, kind).keys.items() if id_ in (None, mapped_id))

    def scopes(self, caller: Caller, kind: str, rule: str | None) -> list[str]:
        rules = self.get(caller, kind).rules
        wanted = spell_rule(parse_rule(rule)) if rule else None
        return sorted(scope for scope, text in rules.items() if wanted in (None, text))

    def set_key(self, caller: Caller, kind: str, key: str, id_: str | None) -> None:
        """None removes it."""
        with self._changing(caller, kind) as (old, save):
            if id_ is not None and not (id_ and all(key.partition(":"))):
                raise Malformed("A key is name:value, and the body is the id that it stands for.")
            save(replace(old, keys=_with(old.keys, key, id_, "key")))

    def set_rule(self, caller: Caller, kind: str, scope: str, rule: str | None) -> None:
        """None removes it."""
        with self._changing(caller, kind) as (old, save):
            text = None if rule is None else spell_rule(parse_rule(rule))
            save(replace(old, rules=_with(old.rules, check_name(scope, "scope"), text, "rule for")))

    def set_builder(self, caller: Caller, kind: str, name: str) -> None:
        with self._changing(caller, kind) as (old, save):
            if name not in _builders():
                raise Malformed(f"There is no builder {name!r}. These are installed: {', '.join(sorted(_builders()))}.")
            save(replace(old, builder=name))

    def explain(self, caller: Caller, kind: str, situation: Situation) -> Resolution:
        with self._writing(caller, dry_run=True) as writer:
            return _resolve(writer, kind, situation)

    def find(self, caller: Caller, kind: str, situation: Situation) -> object | None:
        """What the map's builder makes of the ids: statements, or a value for JSON. None if nothing resolves."""
        with self._writing(caller, dry_run=True) as writer:
            if not (ids := _resolve(writer, kind, situation).ids):
                return None
            name = writer.change.site.maps[kind].builder or kind
            if name not in _builders():
                raise NotFound(f"The map {kind!r} has no builder. PUT one at /maps/{kind}/builder.")
            built: object = _builders()[name].load()(list(ids), lambda id_: _read(writer, id_))
            return built

    @contextmanager
    def _changing(self, caller: Caller, kind: str) -> Iterator[tuple[ResourceMap, Callable[[ResourceMap], None]]]:
        with self._administering(caller, _MANAGE) as change:

            def save(new: ResourceMap) -> None:
                change.site = change.site.with_map(kind, None if new == ResourceMap() else new)

            yield change.site.maps.get(check_name(kind, "map"), ResourceMap()), save


def _with(mapping: Mapping[str, str], name: str, value: str | None, what: str) -> Mapping[str, str]:
    if value is None and name not in mapping:
        raise NotFound(f"The map has no {what} {name!r}.")
    if value is None:
        return {key: kept for key, kept in mapping.items() if key != name}
    return {**mapping, name: value}


def _resolve(writer: Writer, kind: str, situation: Situation) -> Resolution:
    if situation.iri:
        require_use_of_attributes(writer, situation.iri)
    else:
        writer.access.require_editor_somewhere("use resource maps")
    chosen = writer.change.site.maps.get(kind, ResourceMap())
    rule = chosen.rules.get(situation.scope) or chosen.rules.get(DEFAULT_SCOPE)
    if rule is None:
        return Resolution(None, [], [])

    def attribute(name: str, levels_up: int) -> str | None:
        return next(islice(_levels(writer, situation), levels_up, None), {}).get(name)

    return Resolution(rule, *evaluate(parse_rule(rule), chosen.keys, attribute))


def _levels(writer: Writer, situation: Situation) -> Iterator[Mapping[str, str]]:
    """The object's attributes, those of each container above it that the caller may edit, and the workspace's."""
    change, access, iris = writer.change, writer.access, writer.change.site.iris

    def of(iri: NamedNode) -> Mapping[str, str]:
        return change.attributes(iri).get(situation.scope, {})

    if situation.iri:
        yield {**of(situation.iri), **situation.attributes}
        workspace = None
        resource = change.load(situation.iri)
        while resource:
            workspace = resource.workspace
            resource = _first_editable_parent(writer, resource.iri)
            if resource:
                yield of(resource.iri)
    else:
        yield situation.attributes
        workspace = iris.workspace_name(situation.workspace or situation.attributes.get("collection", ""))
    if workspace and workspace in change.site.workspaces and access.role_in(workspace) >= Role.EDITOR:
        yield of(iris.workspace(workspace))


def _first_editable_parent(writer: Writer, member: NamedNode) -> Resource | None:
    parents = [
        parent
        for parent, membership in writer.change.parents_of(member)
        if membership.is_current and writer.access.role_on(parent) >= Role.EDITOR
    ]
    return min(parents, key=lambda parent: parent.iri.value, default=None)


def _read(writer: Writer, id_: str) -> Sequence[Triple]:
    try:
        iri = NamedNode(id_)
    except ValueError:
        return []
    library = shape_library(writer.change.site.schema)
    view = None if iri in library else writer.access.view(writer.change.load(iri))
    return view.own.statements if view else reachable(iri, library)
