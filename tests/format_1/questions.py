"""Chooses the questions whose answers are recorded."""

from format_1.answers import BASE_URL, address, iri
from harness import rows, term

ROLES = ("anonymous", "reader", "editor", "curator", "member", "stranger", "admin")
PARTS = {
    "released": ("properties", "relations", "resources", "dc"),
    "origin": ("records", "records/extra", "resources"),
    "floating-surrogate": ("records", "records/default", "records/own", "dc"),
    "surrogate-of-closed": ("properties", "records"),
    "ordered": ("resources",),
    "mapped": ("dc",),
}
FILES = {
    "origin": ("/files/open.txt", "/files/closed.txt"),
    "floating-surrogate": ("/files/open.txt", "/files/closed.txt"),
    "fixed-surrogate": ("/files/open.txt",),
    "report": ("/files/report.pdf", "/streams/stream.bin"),
}
WORDS = ("", "wombat", "numbat", "narwhal", "axolotl", "okapi", "pangolin", "quokka", "zurich")
EVERYTHING = "SELECT * { ?s ?p ?o }"
STATES_AND_CLAIMS = [
    f"SELECT * {{ ?resource <{term(name)}> ?value }}" for name in ("repo:hasWorkflowState", "qk:claimedBy")
]


def questions_about(contents, clients):
    asked = {caller: ["/whoami"] for caller in clients}
    for role in ROLES:
        asked[role] += _about_resources(contents.names, role, clients)
        asked[role] += _about_parts()
        asked[role] += _listings(contents.pids)
    for caller in (*ROLES, "overseer", "leaver"):
        asked[caller] += _harvests(contents.marks)
    asked["anonymous"] += _for_the_public()
    asked["admin"] += _for_administrators()
    return [f"{caller} {target}" for caller, targets in asked.items() for target in targets]


def _about_resources(names, role, clients):
    """Whoever knows of a resource is asked for each version that it has, also for those that they may not read."""
    for uri in map(iri, names):
        yield address("/resource", uri=uri)
        if clients[role].fetch(uri).status_code in (303, 404):
            continue
        history = clients["admin"].get("/versions", params={"uri": uri})
        versions = {int(row["version"]) for row in rows(history)} if history.is_success else ()
        # To keep the test quick, a history of one version is asked of fewer roles.
        if len(versions) > 1 or role in ("anonymous", "admin"):
            yield address("/versions", uri=uri)
            yield from (address("/resource", uri=uri, version=version) for version in sorted(versions))


def _about_parts():
    for name, parts in PARTS.items():
        yield from (address(f"/resource/{part}", uri=iri(name)) for part in parts)
    for name, paths in FILES.items():
        yield from (address(path, uri=iri(name)) for path in paths)
    yield address("/files/open.txt", uri=iri("origin"), version=3)
    for name in ("container", "ordered"):
        yield address("/members", uri=iri(name))
        yield address("/members", uri=iri(name), version=2)
    yield address("/attributes/notes", uri=iri("pending"))
    yield address("/attributes/workspace", uri=iri("pending"))


def _listings(pids):
    yield from ("/keys", "/admin/users", "/admin/workspaces", "/workflow/resources", "/maps/steps", "/relations")
    yield address("/workflow/resources", unclaimed="false")
    yield address("/workflow/resources", state="submitted")
    yield address("/maps/steps/find", scope="notes", uri=iri("pending"))
    yield address("/relations", subject=iri("released"), subjectVersion=1)
    yield address("/relations", object=iri("edited"))
    yield address("/relations", tag="useful")
    yield from (address("/pid", pid=pid) for pid in pids)
    yield from (address("/search", q=word, limit=1000) for word in WORDS)
    yield from (address("/sparql", view=view, query=EVERYTHING) for view in ("user", "published"))


def _harvests(marks):
    yield address("/harvest", format="nquads")
    for step in ("add_life_cycles", "add_containers", "change_the_site", "hide_a_property"):
        yield address("/harvest", detail="identifier", after=marks[step])
    yield address("/harvest", format="nquads", after=marks["add_working_state"])


def _for_the_public():
    yield from ("/ontologies", "/shapes", "/shapes/things", "/relations/predicates")
    yield from (f"/ontologies/{name}" for name in ("base", "links", "later", "hiding"))
    yield address("/timemap", uri=iri("released"))
    yield from (address("/oai", verb=verb) for verb in ("Identify", "ListSets"))
    yield address("/oai", verb="ListIdentifiers", metadataPrefix="oai_dc", set="annex")
    yield from (address("/oai", verb="ListRecords", metadataPrefix=prefix) for prefix in ("oai_dc", "rdf"))


def _for_administrators():
    yield address("/attributes/notes", uri=f"{BASE_URL}/workspaces/lab")
    yield from (address("/sparql", view="metadata", query=query) for query in STATES_AND_CLAIMS)
    yield from (address("/sparql", workspace=name, query=EVERYTHING) for name in ("annex", "lab", "closed"))
