"""Loads the public data sets into a server, as their owners would: the ontology, then the data, and no shapes."""

from harness.answers import ok


def load_ontologies(server, files):
    for file in files:
        ok(server.admin.put(f"/ontologies/{file.stem}", content=file.read_bytes()), 201)


def import_released(server, files, **arguments):
    parts = [("file", (file.name, file.read_bytes())) for file in files]
    return ok(server.admin.post("/import", params={"status": "released", **arguments}, files=parts)).json()


def load_eagle_i(server, real_data):
    load_ontologies(server, sorted((real_data / "eagle-i/ontology").iterdir()))
    import_released(server, [real_data / "eagle-i/ei_organism.owl"])
    return server


def load_vivo(server, real_data):
    load_ontologies(server, [real_data / "vivo/vivo.owl"])
    import_released(server, [real_data / "vivo/sample-data.n3"], invalid="skip")  # Six subjects have no type.
    return server


def load_geology(server, real_data):
    import_released(server, sorted((real_data / "geology/vocabularies").iterdir()))
    return server
