"""Fills a new site with each kind of resource in each state. A resource's name says what it is an example of."""

import base64
import re

from format_1.answers import BASE_URL, iri
from harness import ADMIN_PASSWORD, ONTOLOGY, ok, pdf

USERS = {
    "reader": {"default": "reader"},
    "editor": {"default": "editor"},
    "curator": {"default": "curator", "annex": "curator", "closed": "curator"},
    "member": {"lab": "curator"},
    "stranger": {},
    "overseer": {"*": "reader"},
    "leaver": {"dissolved": "reader"},
    "departed": {"default": "editor"},
}
LAB = f"<{BASE_URL}/workspaces/lab>"
HIDDEN = "app:inPropertyGroup app:PropertyGroup_AdminData"
EMBEDDED = "app:inClassGroup app:ClassGroup_embedded_class"
SHAPES = """
ex:Profile sh:property [ sh:path dcterms:title ; sh:minCount 1 ] .
ex:ThingShape sh:targetClass ex:Thing ; sh:property [ sh:path ex:code ; sh:maxCount 1 ; sh:message "One code." ] .
"""
MAPPING = "CONSTRUCT { $this <http://purl.org/dc/elements/1.1/title> ?code } { $this <http://example.org/code> ?code }"
MODELS = {
    "report-model": """qk:primaryType qk:Item ; qk:defaultProfile ex:Profile ; qk:contentStreams true ;
        qk:componentRule [ qk:category "fulltext" ; qk:minCount 1 ; qk:mediaType "application/pdf" ]""",
    "edited-model": "qk:primaryType qk:Item",
    "unversioned-model": "qk:primaryType qk:Item ; qk:versioned false",
    "mapping-model": f'qk:primaryType qk:Item ; qk:dcMapping "{MAPPING}"',
    "container-model": "qk:primaryType qk:Container",
    "ordered-model": "qk:primaryType qk:Container ; qk:ordered true ; qk:parentUnique true",
    "contents-model": "qk:primaryType qk:TableOfContents",
}
SPELLINGS = r"""ex:value "007"^^xsd:int, 1.50, 1.0E2, +5, "1"^^xsd:boolean, "PT60M"^^xsd:duration,
    "2020-01-01T00:00:00.000+00:00"^^xsd:dateTime, "five"^^ex:unit, "Zürich"@de-CH, "a\r\nb \"c\" \\ 🦓" """
RECORD = 'qk:record [ a qk:MetadataRecord ; qk:name "{}" ; dcterms:title "{}" ]'


class Contents:
    """Besides the site, it keeps what clients would: credentials, harvest marks, an edit token and an ETag."""

    def __init__(self, server):
        self.server, self.admin = server, server.admin
        self.names, self.marks, self.credentials, self.guards = [], {}, {"anonymous": {}}, {}
        self.pids = ["doi:10.5555/before", "doi:10.5555/deleted", "doi:10.5555/private", "doi:10.5555/relation"]

    def fill(self):
        for step in (
            self.add_accounts,
            self.add_schemas,
            self.add_life_cycles,
            self.add_parts,
            self.add_containers,
            self.add_surrogates,
            self.add_relations,
            self.add_working_state,
            self.change_the_site,
            self.hide_a_property,
        ):
            step()
            self.marks[step.__name__] = self.admin.mark()

    def create(self, client, name, text="", types="ex:Thing", **arguments):
        self.names.append(name)
        return client.create(f'<> a {types} ; dcterms:title "{name}" ; {text} .', uri=iri(name), **arguments)

    def publish(self, client, name, text="", **arguments):
        return client.release(self.create(client, name, text, **arguments))

    def retitle(self, client, name, title):
        old, new = "<> dcterms:title repo:MatchAnything .", f'<> dcterms:title "{title}" .'
        ok(client.update(iri(name), delete=old, insert=new))
        return iri(name)

    def assign_pid(self, client, name, **arguments):
        return ok(client.post("/pid", data={"uri": iri(name), **arguments})).json()["pid"]

    def add_accounts(self):
        for name, is_public in {"annex": True, "lab": False, "closed": True, "dissolved": True}.items():
            self.server.workspace(name, public=is_public)
        self.users = {name: self.server.user(name, **roles) for name, roles in USERS.items()}
        self.editor, self.curator, self.member = (self.users[name] for name in ("editor", "curator", "member"))
        for name, client in {**self.users, "admin": self.admin}.items():
            self.add_key(name, client)
        ok(self.editor.delete(f"/keys/{self.add_key('revoked-key', self.editor)}"))
        login = base64.b64encode(f"admin:{ADMIN_PASSWORD}".encode()).decode()
        self.credentials["password"] = {"Authorization": f"Basic {login}"}
        self.credentials["session"] = {"Cookie": self.start_session("reader")}

    def add_key(self, caller, client):
        key = ok(client.post("/keys", data={"label": caller})).json()
        self.credentials[caller] = {"Authorization": f"Bearer {key['key']}"}
        return key["id"]

    def start_session(self, name):
        browser = self.server.client()
        page = browser.get("/ui/login")
        form = {"name": name, "password": f"{name}-secret", "csrf": re.search(r'"csrf" value="(\w+)', page.text)[1]}
        response = browser.post("/ui/login", data=form, headers={"Cookie": page.headers["Set-Cookie"].split(";")[0]})
        return re.search("quadkeep_session=[^;]+", ok(response, 303).headers["Set-Cookie"])[0]

    def add_schemas(self):
        admin = self.admin
        ok(admin.put_rdf("/ontologies/base", ONTOLOGY))
        ok(admin.put_rdf("/ontologies/links", 'ex:cites a owl:ObjectProperty ; rdfs:label "cites" .', relations="true"))
        ok(admin.put_rdf("/shapes/things", SHAPES))
        for name, terms in MODELS.items():
            self.publish(admin, name, terms, types="qk:ContentModel, sh:NodeShape")
        ok(admin.update(iri("edited-model"), insert="<> qk:defaultProfile ex:Profile ."))

    def add_life_cycles(self):
        editor, curator, member = self.editor, self.curator, self.member
        self.create(editor, "pending")
        self.retitle(editor, "pending", "pending, second wording")
        ok(editor.push(self.create(editor, "submitted"), "submit", comment="Please look."))
        ok(curator.push(iri("submitted"), "revise", comment="Not yet."))
        ok(editor.push(iri("submitted"), "submit"))
        self.create(curator, "released", 'ex:secret "wombat" ; ex:subSecret [ ex:note "wombat" ]')
        self.assign_pid(curator, "released", pid="doi:10.5555/before")
        curator.release(iri("released"))
        curator.release(self.retitle(curator, "released", "released again"))
        self.publish(curator, "edited", 'ex:phone "555"')
        self.pids.append(self.assign_pid(curator, "edited"))
        self.retitle(editor, "edited", "edited numbat")
        curator.withdraw(self.publish(curator, "withdrawn"))
        self.create(editor, "deleted")
        self.assign_pid(editor, "deleted", pid="doi:10.5555/deleted")
        ok(editor.write("delete", iri("deleted")))
        self.create(member, "private-pending", workspace="lab")
        self.publish(member, "private-released", 'ex:secret "wombat"', workspace="lab")
        self.assign_pid(member, "private-released", pid="doi:10.5555/private")
        member.withdraw(self.publish(member, "private-withdrawn", workspace="lab"))
        ok(member.write("delete", self.create(member, "private-deleted", workspace="lab")))
        self.publish(curator, "formerly-public", workspace="closed")
        ok(self.admin.write("delete", self.create(self.admin, "of-deleted-workspace", workspace="dissolved")))
        ok(self.admin.put("/admin/users/leaver", json={"roles": {"lab": "reader", "dissolved": "reader"}}))

    def add_parts(self):
        curator = self.curator
        self.publish(curator, "spellings", f"{SPELLINGS} ; ex:note [ ex:value 01 ; ex:list ( 1 2.0 ) ]")
        kept, removed = f"<{iri('kept-instance')}>", f"<{iri('removed-instance')}>"
        instances = f"{kept} a ex:Part ; ex:has [ a ex:SubPart ; ex:value 02 ] . {removed} a ex:Part"
        parent = self.publish(curator, "parent", f"ex:has {kept}, {removed} . {instances}")
        ok(curator.update(parent, delete=f"<> ex:has {removed} . {removed} a ex:Part ."))
        curator.release(parent)
        self.names += ["kept-instance", "removed-instance"]
        self.publish(curator, "migrated-parent", f"ex:has <{self.publish(curator, 'migrated', types='ex:Late')}>")

        report = self.create(curator, "report", f"qk:contentModel <{iri('report-model')}>")
        ok(curator.upload(report, "report.pdf", pdf("narwhal"), "application/pdf", category="fulltext"))
        ok(curator.upload(report, "stream.bin", bytes(range(256)), "application/octet-stream", folder="streams"))
        curator.release(report)
        self.publish(curator, "mapped", f'qk:contentModel <{iri("mapping-model")}> ; ex:code "M-1"')
        self.publish(curator, "of-edited-model", f"qk:contentModel <{iri('edited-model')}>")
        self.publish(curator, "unversioned", f"qk:contentModel <{iri('unversioned-model')}>")
        self.retitle(curator, "unversioned", "unversioned, changed in place")

    def add_containers(self):
        curator, outside = self.curator, "http://example.org/outside"
        box = self.create(curator, "container", f"qk:contentModel <{iri('container-model')}>")
        deleted = self.create(curator, "deleted-member")
        inside = [iri(name) for name in ("released", "pending", "private-released", "withdrawn", "mapped")]
        ok(self.admin.add(box, *inside, deleted, outside))
        curator.release(box)
        ok(curator.write("delete", deleted))
        ok(curator.remove(box, iri("mapped")))
        ordered = self.create(curator, "ordered", f"qk:contentModel <{iri('ordered-model')}>")
        ok(curator.add(ordered, iri("report"), outside, iri("edited")))
        ok(curator.add(ordered, box, iri("edited"), position="first"))
        ok(curator.remove(ordered, outside))
        curator.release(ordered)
        entry = f"[ qk:position 1 ; qk:entry [ qk:position 1 ; qk:pointsTo <{iri('report')}> ] ]"
        model = iri("contents-model")
        self.publish(curator, "contents", f"qk:contentModel <{model}> ; qk:contentsOf <{ordered}> ; qk:entry {entry}")

    def add_surrogates(self):
        curator = self.curator
        origin = self.create(curator, "origin", f'ex:secret "wombat" ; {RECORD.format("extra", "inherited")}')
        ok(curator.upload(origin, "open.txt", b"first axolotl"))
        ok(curator.upload(origin, "closed.txt", b"private pangolin", visibility="private"))
        curator.release(origin)
        references = {
            "floating-surrogate": f"<{origin}> ; {RECORD.format('own', 'not inherited')}",
            "fixed-surrogate": f"<{origin}> ; qk:originVersion 3",
            "surrogate-of-closed": f"<{iri('formerly-public')}>",
        }
        for name, reference in references.items():
            self.names.append(name)
            curator.publish(f"<> a ex:Thing ; qk:origin {reference} .", uri=iri(name), workspace="annex")
        ok(curator.upload(origin, "open.txt", b"second okapi"))
        curator.release(self.retitle(curator, "origin", "origin, released again"))
        self.retitle(curator, "origin", "origin, pending")

    def relate(self, client, name, subject, predicate, target, more=""):
        text = f"rdf:subject <{iri(subject)}> ; rdf:predicate {predicate} ; rdf:object {target} ; {more}"
        return self.create(client, name, text, types="qk:Relation")

    def add_relations(self):
        stranger, departed, edited = self.users["stranger"], self.users["departed"], f"<{iri('edited')}>"
        private, in_lab = 'qk:visibility "private"', f"qk:visibility {LAB}"
        for client, name, predicate, target, more in (
            (stranger, "floating-relation", "dcterms:references", edited, 'ex:secret "wombat"'),
            (stranger, "fixed-relation", "ex:cites", edited, "qk:subjectVersion 1 ; qk:objectVersion 1"),
            (stranger, "private-relation", "ex:cites", edited, private),
            (self.admin, "workspace-relation", "ex:cites", edited, f'{in_lab} ; ex:phone "quokka"'),
            (self.member, "relation-to-private", "ex:cites", f"<{iri('private-released')}>", ""),
            (stranger, "withdrawn-relation", "ex:cites", edited, ""),
            (stranger, "deleted-relation", "ex:cites", edited, ""),
            (self.editor, "relation-to-deleted", "ex:cites", f"<{self.create(self.editor, 'deleted-end')}>", ""),
            (stranger, "fixed-resource-tag", "qk:taggedWith", edited, "qk:subjectVersion 2"),
            (self.member, "workspace-tag", "qk:taggedWith", '"ours"@en', in_lab),
            (departed, "public-tag-of-deleted-user", "qk:taggedWith", '"useful"', ""),
            (departed, "private-tag-of-deleted-user", "qk:taggedWith", '"dull"', private),
        ):
            client.release(self.relate(client, name, "released", predicate, target, more))
        self.relate(stranger, "draft-relation", "released", "ex:cites", edited)
        self.assign_pid(stranger, "fixed-relation", pid="doi:10.5555/relation")
        stranger.withdraw(iri("withdrawn-relation"))
        ok(stranger.write("delete", iri("deleted-relation")))
        ok(self.editor.write("delete", iri("deleted-end")))

    def add_working_state(self):
        admin, editor = self.admin, self.editor
        ok(editor.post("/workflow/claim", data={"uri": self.create(editor, "claimed")}))
        abandoned = self.create(editor, "claimed-by-deleted-user")
        ok(self.users["departed"].post("/workflow/claim", data={"uri": abandoned}))
        ok(editor.put("/attributes/notes/kind", params={"uri": iri("pending")}, content="plasmid"))
        for workspace in ("lab", "dissolved"):
            ok(admin.put("/attributes/notes/kind", params={"uri": f"{BASE_URL}/workspaces/{workspace}"}, content="é\n"))
        for path, value in {
            "builder": "submission-steps",
            "rules/default": "kind:default",
            "rules/notes": "kind:?,kind:default",
            "keys/kind:default": "describe",
            "keys/kind:plasmid": "sequence",
        }.items():
            ok(admin.put(f"/maps/steps/{path}", content=value))
        self.guards = {"token": editor.token(iri("pending")), "etag": editor.fetch(iri("claimed")).headers["ETag"]}

    def change_the_site(self):
        admin = self.admin
        ok(admin.put_rdf("/ontologies/later", f"ex:Late {EMBEDDED} ."))
        assert ok(admin.post("/admin/migrate")).json()["actions"]
        ok(admin.put("/admin/workspaces/closed", json={"public": False, "label": "No longer public"}))
        ok(admin.delete("/admin/workspaces/dissolved"))
        ok(admin.put("/admin/users/leaver", json={"roles": {}}))
        ok(admin.delete("/admin/users/departed"))

    def hide_a_property(self):
        """The search comes first, so that the index has the value that is then hidden."""
        assert self.member.found("quokka")
        ok(self.admin.put_rdf("/ontologies/hiding", f"ex:phone {HIDDEN} ."))
