"""The IRIs that an import gives to what JSON-LD leaves unnamed."""

from uuid import NAMESPACE_URL, uuid5

from quadkeep.model.site import Site
from quadkeep.rdf.terms import format_time


class NamesFromContent:
    """Each follows from the workspace and the JSON, so that running an import again finishes it and copies nothing."""

    def __init__(self, site: Site, workspace: str) -> None:
        self._iris = site.iris
        name = site.iris.workspace_name(workspace)
        created = site.workspaces[name].created
        # The public sees the IRI. Without the workspace's age, they could try guesses at a hidden value against it.
        self._salt = f"{site.iris.workspace(name)} {format_time(created) if created else ''}"

    def top_node(self, key: str) -> str:
        return self._iris.mint(uuid5(NAMESPACE_URL, f"{self._salt} {key}")).value

    def crate(self, key: str) -> str:
        return f"{self.top_node(key)}/"
