"""Working state on resources and workspaces."""

from collections.abc import Mapping

from pyoxigraph import NamedNode

from quadkeep.errors import NotFound, OverLimit
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.forms.resource_maps import with_scope
from quadkeep.model.resources.iris import check_name
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Writer

MAX_ATTRIBUTE_CHARACTERS = 100_000


class Attributes(Service):
    def scope(self, caller: Caller, iri: NamedNode, scope: str) -> Mapping[str, str]:
        with self._writing(caller, dry_run=True) as writer:
            return _values(writer, iri, scope)

    def get(self, caller: Caller, iri: NamedNode, scope: str, name: str) -> str:
        return _required(self.scope(caller, iri, scope), scope, name)

    def put(self, caller: Caller, iri: NamedNode, scope: str, name: str, value: str) -> None:
        check_name(scope, "scope")
        check_name(name, "value")
        with self._writing(caller) as writer:
            values = {**_values(writer, iri, scope), name: value}
            attributes = with_scope(writer.change.attributes(iri), scope, values)
            if len(str(attributes)) > MAX_ATTRIBUTE_CHARACTERS:
                raise OverLimit(f"One object's attributes can have at most {MAX_ATTRIBUTE_CHARACTERS:,} characters.")
            writer.change.set_attributes(iri, attributes)

    def delete(self, caller: Caller, iri: NamedNode, scope: str, name: str | None = None) -> None:
        """One attribute, or the whole scope."""
        with self._writing(caller) as writer:
            values = _values(writer, iri, scope)
            if name is not None:
                _required(values, scope, name)
            kept = {key: value for key, value in values.items() if name not in (None, key)}
            writer.change.set_attributes(iri, with_scope(writer.change.attributes(iri), scope, kept))


def require_use_of_attributes(writer: Writer, iri: NamedNode) -> None:
    name = writer.change.site.iris.workspace_name(iri.value)
    if name == iri.value:
        writer.access.require_on(Role.EDITOR, writer.open(iri), f"use the attributes of {iri}")
    else:
        writer.access.workspace(name)
        writer.access.require_administrator("use a workspace's attributes")


def _values(writer: Writer, iri: NamedNode, scope: str) -> Mapping[str, str]:
    require_use_of_attributes(writer, iri)
    return writer.change.attributes(iri).get(scope, {})


def _required(values: Mapping[str, str], scope: str, name: str) -> str:
    if name not in values:
        raise NotFound(f"There is no attribute {name!r} in the scope {scope!r}.")
    return values[name]
