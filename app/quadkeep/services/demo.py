"""Fills a new repository with a small catalogue, through the same services that its users call."""

from quadkeep import bundled
from quadkeep.model.accounts import OPERATOR, Caller, Role
from quadkeep.model.resources.files import FileKind
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.schema import Folder
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.administration.users import UserChange
from quadkeep.services.importing.report import ImportOptions
from quadkeep.services.repository import Repository
from quadkeep.services.write_path.writer import UNGUARDED
from quadkeep.services.writing.files import Upload

PASSWORD = "demo"
USERS = {"reader": Role.READER, "editor": Role.EDITOR, "curator": Role.CURATOR}

_LAB = "https://example.org/lab#"
_FORMS = {
    "Antibody": "AntibodyForm",
    "Article": "PublicationForm",
    "CellSorter": "InstrumentForm",
    "Collection": "TitledProfile",
    "Image": "TitledProfile",
    "ImagingInstrument": "InstrumentForm",
    "Instrument": "InstrumentForm",
    "Microscope": "InstrumentForm",
    "Nanobody": "AntibodyForm",
    "Plasmid": "PlasmidForm",
    "Publication": "PublicationForm",
    "Reagent": "ReagentForm",
}
_EDITOR, _CURATOR = Caller("editor"), Caller("curator")


def load_demo(repository: Repository) -> None:
    demo = _Demo(repository)
    demo.set_up()
    demo.add_catalogue()
    demo.add_library()
    demo.add_references()
    demo.add_maps()


class _Demo:
    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        self._iri = repository.iris.local

    def set_up(self) -> None:
        repository = self._repository
        repository.store_inferred_types()
        repository.schemas.put(OPERATOR, Folder.ONTOLOGIES, "demo", Source.of_file(bundled.ONTOLOGY / "demo.ttl"))
        repository.schemas.put(
            OPERATOR, Folder.SHAPES, "demo", Source.of_file(bundled.SHAPES / "demo.ttl"), strict=True
        )
        repository.workspaces.put(OPERATOR, "default", "Shared catalogue", public=True)
        repository.workspaces.put(OPERATOR, "teaching", "Imaging course", public=True)
        repository.workspaces.put(OPERATOR, "screening", "Screening unit", public=False)
        for name, role in USERS.items():
            repository.users.put(OPERATOR, name, UserChange(PASSWORD, {"*": role}))

    def add_catalogue(self) -> None:
        workflow = self._repository.workflow
        self._import(_CURATOR, "topics", release=True)
        self._import(_CURATOR, "released", release=True)
        self._import(_CURATOR, "private", "screening", release=True)
        self._import(_EDITOR, "pending")
        workflow.push(_EDITOR, self._iri("anti-sox10"), Transition.SUBMIT, "Validated on 48 hpf embryos.")
        workflow.push(_CURATOR, self._iri("old-sorter"), Transition.WITHDRAW, "Retired. Use the spectral sorter.")
        self._repository.editing.update(_EDITOR, self._iri("light-sheet"), None, self._source("upgrade"), UNGUARDED)

    def add_library(self) -> None:
        """Releasing the collection releases its members, as its model says."""
        self._import(OPERATOR, "models", release=True)
        self._import(_EDITOR, "library")
        for name, file, media_type in (
            ("mounting-protocol", "mounting-protocol.pdf", "application/pdf"),
            ("crest-streams", "crest-streams.png", "image/png"),
            ("endosomes", "endosomes.png", "image/png"),
        ):
            with (bundled.DEMO / file).open("rb") as content:
                upload = Upload(FileKind.COMPONENT, file, content, media_type)
                self._repository.files.put(_EDITOR, self._iri(name), upload, UNGUARDED)
        for name in ("handbook", "handbook-contents"):
            self._repository.workflow.push(_EDITOR, self._iri(name), Transition.SUBMIT)
            self._repository.workflow.push(_CURATOR, self._iri(name), Transition.RELEASE)
        self._repository.identifiers.assign(_CURATOR, self._iri("mounting-protocol"), None)

    def add_references(self) -> None:
        self._import(_CURATOR, "references", "teaching", release=True)

    def add_maps(self) -> None:
        """A type with a form gets it joined with its collection's. Any other gets the shared catalogue's alone."""
        maps, plasmid = self._repository.maps, f"type:{_LAB}Plasmid"
        forms = {f"type:{_LAB}{name}": f"{_LAB}{form}" for name, form in _FORMS.items()}
        forms |= {"collection:default": f"{_LAB}CatalogueForm", "collection:screening": f"{_LAB}ScreeningForm"}
        self._import(_EDITOR, "template", "screening")
        for kind, rule, keys in (
            ("input-form", "type:?+collection:?,collection:default", forms),
            ("item-template", "type:?", {plasmid: self._iri("plasmid-template").value}),
            ("submission-steps", "type:?", {f"type:{_LAB}Publication": "describe, files"}),
        ):
            maps.set_rule(OPERATOR, kind, "default", rule)
            for key, id_ in keys.items():
                maps.set_key(OPERATOR, kind, key, id_)

    def _import(self, caller: Caller, name: str, workspace: str = "default", *, release: bool = False) -> None:
        list(self._repository.importing.run(caller, [self._source(name)], ImportOptions(workspace, release=release)))

    def _source(self, name: str) -> Source:
        return Source.of_file(bundled.DEMO / f"{name}.ttl", base=self._iri("").value)
