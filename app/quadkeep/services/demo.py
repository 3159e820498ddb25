"""Fills a new repository with a small catalogue, through the same services that its users call."""

from quadkeep import bundled
from quadkeep.model.accounts import OPERATOR, Caller, Role
from quadkeep.model.lifecycle import Transition
from quadkeep.model.site import Folder
from quadkeep.rdf.parsing import Source
from quadkeep.services.import_report import ImportOptions
from quadkeep.services.repository import Repository
from quadkeep.services.users import UserChange
from quadkeep.services.writer import Guard

PASSWORD = "demo"
USERS = {"reader": Role.READER, "editor": Role.EDITOR, "curator": Role.CURATOR}


def load_demo(repository: Repository) -> None:
    iris = repository.iris
    editor, curator = Caller("editor"), Caller("curator")

    def source(name: str) -> Source:
        return Source.of_file(bundled.DEMO / f"{name}.ttl", base=f"{iris.base}/i/")

    repository.schemas.put(OPERATOR, Folder.ONTOLOGIES, "demo", Source.of_file(bundled.ONTOLOGY / "demo.ttl"))
    repository.schemas.put(OPERATOR, Folder.SHAPES, "demo", Source.of_file(bundled.SHAPES / "demo.ttl"), strict=True)
    repository.workspaces.put(OPERATOR, "default", "Shared catalogue", public=True)
    repository.workspaces.put(OPERATOR, "screening", "Screening unit", public=False)
    for name, role in USERS.items():
        repository.users.put(OPERATOR, name, UserChange(PASSWORD, {"*": role}))
    for caller, name, options in (
        (curator, "released", ImportOptions(release=True)),
        (curator, "private", ImportOptions("screening", release=True)),
        (editor, "pending", ImportOptions()),
    ):
        list(repository.importing.run(caller, [source(name)], options))
    repository.workflow.push(editor, iris.local("anti-sox10"), Transition.SUBMIT, "Validated on 48 hpf embryos.")
    repository.workflow.push(
        curator, iris.local("old-sorter"), Transition.WITHDRAW, "Retired. Use the spectral sorter."
    )
    repository.editing.update(editor, iris.local("light-sheet"), None, source("upgrade"), Guard(tags=frozenset("*")))
