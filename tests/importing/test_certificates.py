"""An import validates each resource once, unless the rules change between its check and its write.

An import pauses at each report of progress, so these tests call the services, and act during such a pause.
"""

import gc
import io
from contextlib import ExitStack, closing

import pytest
from pyoxigraph import NamedNode

from harness import PREFIXES, Helper, Server, fresh_iri
from quadkeep.errors import Invalid, NotFound
from quadkeep.model.accounts import OPERATOR
from quadkeep.model.schema import Folder
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.importing.report import ImportOptions, OnDuplicate
from quadkeep.services.repository import Repository
from quadkeep.services.write_path.guards import UNGUARDED
from quadkeep.services.writing.updates.updating import UpdateOptions
from quadkeep.settings import Settings
from quadkeep.storage.transactions.transaction import Transaction

PADDING = 200
NEEDS_NAME = "sh:property [ sh:path ex:name ; sh:minCount 1 ]"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    with ExitStack() as opened:
        engine = Helper.oxigraph(folder / "engine") if Server.on_remote_engine else None
        if engine:
            opened.callback(engine.stop)
        settings = Settings(data=folder / "data", store=engine and engine.url)
        yield opened.enter_context(closing(Repository(settings, "http://example.org/site")))


def source(text):
    content = (PREFIXES + text).encode()
    return Source(io.BytesIO(content), len(content), media_type="text/turtle")


def put(repository, folder, name, text):
    repository.schemas.put(OPERATOR, folder, name, source(text))


def release(repository, text):
    options = ImportOptions(release=True, duplicate=OnDuplicate.REPLACE)
    list(repository.importing.run(OPERATOR, [source(text)], options))


def checked_import(repository, text):
    """An import that has checked the batch with these resources, and has written nothing.

    It is padded, since one that fits a single transaction is checked and written at once.
    """
    padding = "".join(f"<{fresh_iri()}> a ex:Padding ." for _ in range(PADDING))
    job = repository.importing.run(OPERATOR, [source(text + padding)], ImportOptions())
    next(progress for progress in job if progress.stage == "Checking resources")
    return job


def assert_refused_for_its_name(repository, job, uri):
    with pytest.raises(Invalid) as refusal:
        list(job)
    assert [finding.node.value for finding in refusal.value.findings] == [uri]
    assert refusal.value.findings[0].path.value.endswith("name")
    with pytest.raises(NotFound):
        repository.dissemination.read(OPERATOR, NamedNode(uri))


def test_shapes_that_are_loaded_after_the_check_apply_to_the_write(repository):
    uri = fresh_iri()
    job = checked_import(repository, f"<{uri}> a ex:Sample .")
    put(repository, Folder.SHAPES, "samples", f"ex:SampleShape sh:targetClass ex:Sample ; {NEEDS_NAME} .")
    assert_refused_for_its_name(repository, job, uri)


def test_an_ontology_that_is_loaded_after_the_check_applies_to_the_write(repository):
    uri = fresh_iri()
    put(repository, Folder.SHAPES, "tools", f"ex:ToolShape sh:targetClass ex:Tool ; {NEEDS_NAME} .")
    job = checked_import(repository, f"<{uri}> a ex:Pipette .")
    put(repository, Folder.ONTOLOGIES, "tools", "ex:Pipette rdfs:subClassOf ex:Tool .")
    assert_refused_for_its_name(repository, job, uri)


def test_a_model_that_is_released_again_after_the_check_applies_to_the_write(repository):
    uri, model = fresh_iri(), fresh_iri()
    terms = f"<{model}> a qk:ContentModel, sh:NodeShape ; qk:primaryType qk:Item"
    release(repository, f"{terms} .")
    job = checked_import(repository, f"<{uri}> a ex:Thing ; qk:contentModel <{model}> ; ex:name 1, 2 .")
    release(repository, f"{terms} ; sh:property [ sh:path ex:name ; sh:maxCount 1 ] .")
    assert_refused_for_its_name(repository, job, uri)


def test_the_shapes_do_not_run_again_while_the_rules_are_the_same(repository):
    uri, lab = fresh_iri(), fresh_iri()
    shape = "ex:LabShape sh:targetSubjectsOf ex:lab ; sh:property [ sh:path ex:lab ; sh:class ex:Lab ] ."
    put(repository, Folder.SHAPES, "labs", shape)
    release(repository, f"<{lab}> a ex:Lab .")
    statements = f"a ex:Thing ; ex:lab <{lab}> ; ex:note [ ex:n 1 ] ."
    job = checked_import(repository, f"<{uri}> {statements}")
    repository.editing.replace(OPERATOR, NamedNode(lab), source("<> a ex:Office ."), UNGUARDED)
    with pytest.raises(Invalid):
        repository.editing.create(OPERATOR, None, source(f"<> {statements}"), "default")
    assert list(job)[-1].counts == {"created": 1 + PADDING}


def test_a_large_write_leaves_no_transaction_to_the_garbage_collector(repository):
    def transactions():
        return sum(type(each) is Transaction for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = transactions()
        release(repository, "".join(f"<{fresh_iri()}> a ex:Padding ; ex:old 1 ." for _ in range(PADDING + 1)))
        renaming = "DELETE { ?s ex:old ?n } INSERT { ?s ex:new ?n } WHERE { ?s ex:old ?n }"
        assert len(repository.updating.update(OPERATOR, PREFIXES + renaming, UpdateOptions()).changes) == PADDING + 1
        assert transactions() == before
    finally:
        gc.enable()
