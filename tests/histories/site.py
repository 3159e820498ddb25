"""A new site in this process. Requests go through the real routes to the real store, without a socket."""

import shutil
from contextlib import ExitStack, closing
from urllib.parse import unquote_plus

import httpx

from harness import PREFIXES, Client, Helper, Server, ok
from histories.model import ADMINISTRATOR, BASE, LINKS, PUBLIC
from quadkeep.services.repository import Repository
from quadkeep.settings import Settings
from quadkeep.web.app import create_app

_READ_BY_POST = ("/sparql", "/admin/verify", "/keys")
_LASTING_ONTOLOGY = (
    "ex:alias rdfs:subPropertyOf rdfs:label .",
    'ex:Stock rdfs:label "Stock" . ex:Thing rdfs:subClassOf ex:Stock . ex:Kit rdfs:subClassOf ex:Stock .',
    *(f"{link} app:inPropertyGroup app:PropertyGroup_SearchFacet ." for link in LINKS),
)


class Site:
    def __init__(self, folder, log, infers=False):
        """Starts with an administrator and the part of the ontology that never changes. `log` gets each write."""
        self._log, self.infers = log, infers
        with ExitStack() as opened:
            folder.mkdir()
            opened.callback(shutil.rmtree, folder)
            engine = Helper.oxigraph(folder / "engine") if Server.on_remote_engine else None
            if engine:
                opened.callback(engine.stop)
            settings = Settings(data=folder / "data", store=engine and engine.url, inferred_types=infers)
            repository = opened.enter_context(closing(Repository(settings, BASE)))
            self._transport = httpx.WSGITransport(create_app(repository, settings.threads))
            self._clients = {PUBLIC: self._client(PUBLIC.name, None)}
            self.admin = self._client("operator", repository.logins.operator_key)
            self.add_user(ADMINISTRATOR)
            self.admin = self.client_of(ADMINISTRATOR)
            ok(self.admin.put_rdf("/ontologies/lasting", " ".join(_LASTING_ONTOLOGY)))
            self._opened = opened.pop_all()

    def close(self):
        self._opened.close()

    def client_of(self, user):
        return self._clients[user]

    def add_user(self, user):
        account = {"password": f"{user.name}-secret", "administrator": user.is_administrator}
        ok(self.admin.put(f"/admin/users/{user.name}", json=account), 201)
        key = ok(self.admin.post("/keys", data={"label": "histories", "user": user.name})).json()["key"]
        self._clients[user] = self._client(user.name, key)

    def put_roles(self, user):
        roles = {workspace.name: role.name.lower() for workspace, role in user.roles.items() if role}
        ok(self.admin.put(f"/admin/users/{user.name}", json={"roles": roles}))

    def put_workspace(self, workspace):
        ok(self.admin.put(f"/admin/workspaces/{workspace.name}", json={"public": workspace.public}))

    def put_ontology(self, world):
        embedded = ["ex:Part", "ex:Kit"] if world.kits_are_embedded else ["ex:Part"]
        lines = [f"{name} app:inClassGroup app:ClassGroup_embedded_class ." for name in embedded]
        lines += [f"{name} app:inPropertyGroup app:PropertyGroup_AdminData ." for name in sorted(world.hidden)]
        return ok(self.admin.put_rdf("/ontologies/site", " ".join(lines))).json()

    def _client(self, name, key):
        def note(response):
            request = response.request
            if request.method != "GET" and request.url.path not in _READ_BY_POST:
                body = "(the export)" if request.url.path == "/import" else request.content.decode()
                sent = unquote_plus(f"{request.url.raw_path.decode()} {body}").replace(PREFIXES, "")
                self._log.append(f"      {name}: {request.method} {sent} -> {response.status_code}")

        headers = {"Authorization": f"Bearer {key}"} if key else {}
        return Client(base_url=BASE, transport=self._transport, headers=headers, event_hooks={"response": [note]})
