"""A small public site, and each kind of secret that can be added to it. A secret has a word that occurs nowhere else.

Each secret has a public holder. If the secret is a thing or its name, that thing is its target, and the holder and a
public specimen without a name link to it.
"""

from collections.abc import Callable
from dataclasses import dataclass

from administering.test_access import PRIVATE
from administering.test_access import ROLES as USUAL_ROLES
from harness import ok

ROLES = [*USUAL_ROLES, "insider"]
"""The insider is a member of the private workspace, and of no other."""
MEMBERS = frozenset({"reader", "editor", "curator", "admin"})
INSIDERS = frozenset({"insider", "admin"})

_SKOS = "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> PREFIX xl: <http://www.w3.org/2008/05/skos-xl#> "
_ONTOLOGY = """
ex:Thing rdfs:label "Thing" . ex:Maker rdfs:label "Maker" . ex:Specimen rdfs:label "Specimen" .
ex:Unlisted rdfs:label "Unlisted" ; rdfs:subClassOf ex:Maker .
ex:madeBy app:inPropertyGroup app:PropertyGroup_SearchFacet .
ex:heldAt app:inPropertyGroup app:PropertyGroup_SearchFacet .
ex:grade app:inPropertyGroup app:PropertyGroup_SearchFacet, app:PropertyGroup_AdminData .
ex:paidBy app:inPropertyGroup app:PropertyGroup_SearchFacet, app:PropertyGroup_AdminData .
ex:realName rdfs:subPropertyOf rdfs:label ; app:inPropertyGroup app:PropertyGroup_AdminData .
"""


@dataclass(frozen=True)
class Secret:
    kind: str
    word: str
    readers: frozenset[str]
    add: Callable[["Site", "Secret"], object]
    public_part: str = ""
    """What is said of its target before the secret is added."""
    public_name: str | None = None
    also_finds: tuple[str, ...] = ()
    """What the word leads its readers to, besides the target, the holder and the specimen."""
    is_announced: bool = False
    """Whether it comes with a release or a withdrawal, of which the public does learn."""

    @property
    def holder(self):
        return f"{self.kind}-holder"

    @property
    def specimen(self):
        return f"{self.kind}-specimen"

    def __str__(self):
        return self.kind


class Site:
    """Its resources go by the last part of their IRIs. The target of a secret goes by the secret's kind."""

    def __init__(self, server, base=None):
        self.server, self.admin, self.base = server, server.admin, base or server.url
        server.outsider = server.user("outsider", **{server.workspace("elsewhere"): "curator"})
        server.insider = server.user("insider", **{server.workspace(PRIVATE, public=False): "reader"})
        ok(self.admin.put_rdf("/ontologies/secrets", _ONTOLOGY))
        self.publish("origin", 'a ex:Maker ; dcterms:title "Untitled"', workspace=PRIVATE)
        self.publish(SURROGATE.kind, "a ex:Maker ; qk:origin i:origin")
        ok(self.admin.import_(self.turtle(" ".join(_public_statements())), status="released"))

    def client(self, role):
        return getattr(self.server, role)

    def iri(self, name):
        return f"{self.base}/i/{name}"

    def name_in(self, iri):
        return iri.removeprefix(self.iri(""))

    def page(self, role, path, **arguments):
        return self.client(role).get(path, params=arguments, headers={"Accept": "text/html"})

    def turtle(self, text):
        return f"{_SKOS} PREFIX i: <{self.iri('')}> {text}"

    def create(self, name, properties, role="admin", **arguments):
        return self.client(role).create(self.turtle(f"<> {properties} ."), uri=self.iri(name), **arguments)

    def publish(self, name, properties, role="admin", **arguments):
        return self.client(role).release(self.create(name, properties, role, **arguments))

    def replace(self, name, properties):
        ok(self.admin.write("replace", self.iri(name), insert=self.turtle(f"<> {properties} .")))
        return self.iri(name)

    def release_with(self, name, properties):
        ok(self.admin.update(self.iri(name), insert=self.turtle(f"<> {properties} .")))
        self.admin.release(self.iri(name))


def _public_statements():
    yield 'i:store a ex:Thing ; dcterms:title "Store" . i:sponsor a ex:Maker ; dcterms:title "Sponsor" .'
    yield 'i:scheme a skos:ConceptScheme ; skos:prefLabel "Scheme" .'
    yield 'i:top a skos:Concept ; skos:prefLabel "Top" ; skos:topConceptOf i:scheme .'
    yield f'i:leaf a skos:Concept ; skos:prefLabel "Leaf" ; skos:inScheme i:scheme ; skos:broader i:{CONCEPT.kind} .'
    yield f'i:twig a skos:Concept ; skos:prefLabel "Twig" ; skos:inScheme i:scheme ; skos:broader i:{LABEL.kind} .'
    for number, secret in enumerate(SECRETS):
        yield f'i:{secret.holder} a ex:Thing ; dcterms:title "Holder {number}" .'
        if secret in (*NAMES, PRIVATE_LABEL):
            yield f"i:{secret.holder} ex:madeBy i:{secret.kind} ."
            yield f"i:{secret.specimen} a ex:Specimen ; dcterms:source i:{secret.kind} ."
        if secret.public_part:
            yield f"i:{secret.kind} {secret.public_part} ."


def _unlisted(secret):
    """Its class and its link to the store are as secret as its name."""
    return f'a ex:Unlisted ; dcterms:title "{secret.word}" ; ex:heldAt i:store'


def _draft(site, secret):
    site.create(secret.kind, _unlisted(secret))


def _private_release(site, secret):
    site.publish(secret.kind, _unlisted(secret), workspace=PRIVATE)


def _withdrawn(site, secret):
    site.admin.withdraw(site.publish(secret.kind, _unlisted(secret)))


def _draft_concept(site, secret):
    place = "skos:inScheme i:scheme ; skos:broader i:top"
    site.create(secret.kind, f'a skos:Concept ; skos:prefLabel "{secret.word}" ; {place}')


def _pending_rename(site, secret):
    site.replace(secret.kind, _unlisted(secret))


def _hidden_name(site, secret):
    site.release_with(secret.kind, f'ex:realName "{secret.word}"')


def _draft_label(site, secret):
    site.create(f"{secret.kind}-label", f'a xl:Label ; xl:literalForm "{secret.word}"')


def _private_label(site, secret):
    site.publish(f"{secret.kind}-label", f'a xl:Label ; xl:literalForm "{secret.word}"', workspace=PRIVATE)


def _name_of_origin(site, secret):
    site.admin.release(site.replace("origin", f'a ex:Maker ; dcterms:title "{secret.word}"'))


def _hidden_value(site, secret):
    site.release_with(secret.holder, f'ex:grade "{secret.word}"')


def _pending_value(site, secret):
    ok(site.admin.update(site.iri(secret.holder), insert=f'<> ex:note "{secret.word}" .'))


def _hidden_part(site, secret):
    site.release_with(secret.holder, f'ex:subSecret [ a ex:Part ; rdfs:label "{secret.word}" ]')


def _hidden_link(site, secret):
    site.release_with(secret.holder, "ex:paidBy i:sponsor")


def _private_file(site, secret, name, text):
    holder = site.iri(secret.holder)
    ok(site.admin.upload(holder, name, text, visibility="private"))
    site.admin.release(holder)


def _name_of_a_private_file(site, secret):
    _private_file(site, secret, f"{secret.word}.txt", "Some notes.")


def _text_of_a_private_file(site, secret):
    _private_file(site, secret, "notes.txt", f"About the {secret.word}.")


def _tag(site, secret, visibility):
    ends = f'rdf:subject i:{secret.holder} ; rdf:predicate qk:taggedWith ; rdf:object "{secret.word}"'
    site.publish(secret.kind, f"a qk:Relation ; {ends} ; qk:visibility {visibility}", role="editor")


def _private_tag(site, secret):
    _tag(site, secret, '"private"')


def _workspace_tag(site, secret):
    _tag(site, secret, f"<{site.base}/workspaces/default>")


def _labelled(kind):
    place = "skos:inScheme i:scheme ; skos:broader i:top"
    return f'a skos:Concept ; {place} ; dcterms:title "Plain" ; xl:prefLabel i:{kind}-label'


_MAKER = "a ex:Maker ; dcterms:title"

DRAFT = Secret("draft", "quokka", MEMBERS, _draft)
PRIVATE_RELEASE = Secret("private-release", "narwhal", INSIDERS, _private_release)
WITHDRAWN = Secret("withdrawn", "pangolin", MEMBERS, _withdrawn, is_announced=True)
CONCEPT = Secret("draft-concept", "axolotl", MEMBERS, _draft_concept, also_finds=("leaf",))
RENAME = Secret("pending-rename", "capybara", MEMBERS, _pending_rename, f'{_MAKER} "Former"', "Former")
HIDDEN_NAME = Secret("hidden-name", "dugong", MEMBERS, _hidden_name, f'{_MAKER} "Cover"', "Cover", is_announced=True)
LABEL = Secret("xl", "echidna", MEMBERS, _draft_label, _labelled("xl"), "Plain", also_finds=("xl-label", "twig"))
SURROGATE = Secret("surrogate", "wombat", INSIDERS, _name_of_origin, also_finds=("origin",))
NAMES = [DRAFT, PRIVATE_RELEASE, WITHDRAWN, CONCEPT, RENAME, HIDDEN_NAME, LABEL, SURROGATE]
"""The word is the name of the target."""

PENDING_VALUE = Secret("pending-value", "aardwolf", MEMBERS, _pending_value)
HIDDEN_VALUE = Secret("hidden-value", "ocelot", MEMBERS, _hidden_value, is_announced=True)
HIDDEN_PART = Secret("hidden-part", "manatee", MEMBERS, _hidden_part, is_announced=True)
FILE_NAME = Secret("file-name", "jerboa", MEMBERS, _name_of_a_private_file, is_announced=True)
FILE_TEXT = Secret("file-text", "gharial", MEMBERS, _text_of_a_private_file, is_announced=True)
PRIVATE_TAG = Secret("own-tag", "kinkajou", frozenset({"editor", "admin"}), _private_tag, also_finds=("own-tag",))
WORKSPACE_TAG = Secret("team-tag", "tamarin", MEMBERS, _workspace_tag, also_finds=("team-tag",))
DETAILS = [PENDING_VALUE, HIDDEN_VALUE, HIDDEN_PART, FILE_NAME, FILE_TEXT, PRIVATE_TAG, WORKSPACE_TAG]
"""The word is said of the holder."""

PRIVATE_LABEL = Secret("private-xl", "gerenuk", INSIDERS, _private_label, _labelled("private-xl"), "Plain")
"""A label in another workspace than its concept."""
HIDDEN_LINK = Secret("hidden-link", "Sponsor", MEMBERS, _hidden_link, is_announced=True)
"""The word is a public name. The secret is that the holder links to it."""

SECRETS = [*NAMES, *DETAILS, PRIVATE_LABEL, HIDDEN_LINK]
