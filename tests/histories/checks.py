"""Holds each way out of the site to the model, for each reader."""

import re
from collections import defaultdict
from urllib.parse import unquote

from harness import column, ok, rows, triples
from histories import expectations
from histories.agreement import agree
from histories.catalogue import Catalogue
from histories.expectations import CONTENT, facts_in, only
from histories.harvesters import Harvester, OaiHarvester, sitemap_addresses
from histories.model import BASE, PUBLIC, Instance, Kind
from histories.search_checks import check_finding

_SPARQL = f"SELECT ?s ?p ?o {{ VALUES ?p {{ {' '.join(CONTENT)} }} ?s ?p ?o }}"


def check_refusal(world, reader, client, iri):
    """The reader is told no more and no less than they may know of a resource that they cannot read."""
    response, allowed = client.fetch(iri), expectations.refusals(world, reader, iri)
    if _shows_as_an_instance(world, reader, iri):
        allowed = {303}
    assert response.status_code in allowed, f"GET {iri} gives {reader.name} {response.status_code}, not {allowed}."
    thing = world.at(iri)
    if thing and thing.comment:
        is_told = thing.comment in response.text
        assert is_told == world.knows(reader, thing), f"GET {iri} tells {reader.name}: {response.text}"


def _shows_as_an_instance(world, reader, iri):
    for parent in world.live():
        public_states = [] if "ex:kit" in world.hidden else [world.state_for(reader, parent)]
        states = parent.states if reader.role_on(parent) else public_states
        if any(state and isinstance(state.kit, Instance) and state.kit.iri == iri for state in states):
            return True
    return False


def check_verification(site, unmigrated):
    problems = ok(site.admin.post("/admin/verify")).json()["problems"]
    found = {(problem["kind"], problem["uri"]) for problem in problems}
    assert found == {("instance", iri) for iri in unmigrated}, f"Verify finds {problems}, with {unmigrated} unmigrated."


class Checks:
    def __init__(self, history):
        self._history, self._world, self._site = history, history.world, history.site
        self._eager, self._lagging = {}, {}
        """For each reader, a harvester that comes after each step and one that misses several."""
        self._once_seen = defaultdict(set)
        self._oai = {prefix: OaiHarvester(self._site.client_of(PUBLIC), prefix) for prefix in ("oai_dc", "rdf")}
        self._views = {}

    def quickly(self):
        """The harvests, and a read of whatever has changed for a reader."""
        for reader in self._world.readers:
            before, view = self._views.get(reader, {}), expectations.view(self._world, reader)
            self._views[reader] = view
            self._once_seen[reader] |= view.keys()
            self._harvest(reader, self._eager, "The incremental harvest")
            self._reads(reader, [iri for iri in before | view if before.get(iri) != view.get(iri)])
        self._oai_pmh()
        self._claims()

    def thoroughly(self):
        """Follows `quickly`."""
        for reader in self._world.readers:
            client = self._site.client_of(reader)
            self._harvest(reader, self._lagging, "The harvest of several steps")
            agree(f"The full harvest of {reader.name}", Harvester(client).facts, self._views[reader])
            self._reads(reader, dict.fromkeys(thing.iri for thing in self._world.things))
            for check in (self._sparql, self._search, self._relations, self._members, self._identifiers):
                check(reader, client)
        for reader in (PUBLIC, self._history.pick(self._world.readers[1:])):
            self._mementos(reader, self._site.client_of(reader))
            self._sitemap(reader, self._site.client_of(reader))
        check_verification(self._site, expectations.awaiting_migration(self._world))

    def _harvest(self, reader, harvesters, what):
        if reader not in harvesters:
            harvesters[reader] = Harvester(self._site.client_of(reader))
        removed = harvesters[reader].catch_up()
        agree(f"{what} of {reader.name}", harvesters[reader].facts, self._views[reader])
        # Whoever joins the audience of a withdrawn relation gets its 410, so its removal is no news to them.
        withdrawn = [thing for thing in self._world.things if thing.kind is Kind.RELATION and thing.comment]
        announced = {relation.iri for relation in withdrawn if reader in relation.known_to}
        strange = removed - self._once_seen[reader] - self._once_seen[PUBLIC] - announced
        assert not strange, f"{what} tells {reader.name} of the removal of what they never saw: {strange}"

    def _reads(self, reader, iris):
        client, harvested = self._site.client_of(reader), self._eager[reader].copy
        for iri in iris:
            if iri not in harvested:
                check_refusal(self._world, reader, client, iri)
            elif expectations.is_origin_withheld(self._world, reader, self._world.at(iri)):
                ok(client.fetch(iri), 403)
            else:
                agree(f"GET {iri} for {reader.name}", set(map(str, client.read(iri))), set(map(str, harvested[iri])))

    def _oai_pmh(self):
        published = self._views[PUBLIC]
        records = {iri: expectations.dublin_core(published, self._world.at(iri)) for iri in published}
        for prefix, expected in (("oai_dc", records), ("rdf", published)):
            self._oai[prefix].catch_up()
            agree(f"The copy by OAI-PMH in {prefix}", self._oai[prefix].copy, expected)
            strange = self._oai[prefix].deleted - self._once_seen[PUBLIC]
            assert not strange, f"OAI-PMH reports the deletion of what was never public: {strange}"

    def _claims(self):
        claimed = rows(self._site.admin.get("/workflow/resources", params={"state": "all", "unclaimed": "false"}))
        expected = {(thing.iri, thing.claimant.iri) for thing in self._world.live() if thing.claimant}
        agree("The list of claims", {(row["subject"], row["owner"]) for row in claimed}, expected)

    def _sparql(self, reader, client):
        def facts(**arguments):
            matches = [(row["s"], row["p"], row["o"]) for row in client.select(_SPARQL, **arguments)]
            assert len(matches) == len(set(matches)), f"SPARQL for {reader.name} with {arguments} has a match twice."
            # The built-in ontology is in the dataset too, and has a title.
            return {expectations.fact(*match) for match in matches if not match[0].startswith("https://w3id.org/")}

        agree(f"SPARQL for {reader.name}", facts(), expectations.in_sparql(self._world, reader))
        across = expectations.memberships_across_workspaces(self._world)
        expected = expectations.in_sparql(self._world, reader, current=True)
        agree(f"view=current for {reader.name}", facts(view="current") - across, expected - across)
        for view in ("user", "current") if self._site.infers else ():
            stock = column(client.sparql("SELECT ?s { ?s a ex:Stock }", view=view, inferred=True), "s")
            by_path = column(client.sparql("SELECT DISTINCT ?s { ?s a/rdfs:subClassOf ex:Stock }", view=view), "s")
            assert sorted(stock) == sorted(by_path), f"inferred=true finds {stock} for {reader.name}, not {by_path}."

    def _search(self, reader, client):
        check_finding(self._history, reader, client, Catalogue(self._world, self._views[reader]))

    def _sitemap(self, reader, client):
        """It is the public's, whoever asks."""
        listed = {unquote(address.removeprefix(f"{BASE}/resource?uri=")) for address in sitemap_addresses(client)}
        agree(f"The sitemap for {reader.name}", listed, {f"{BASE}/", *expectations.in_sitemap(self._world)})

    def _relations(self, reader, client):
        listed = {(row["relation"], row["subject"], row["creator"]) for row in rows(client.get("/relations"))}
        shown = [relation for relation in self._world.live(Kind.RELATION) if relation.iri in self._views[reader]]
        expected = {(relation.iri, relation.ends[0].iri, relation.creator.iri) for relation in shown}
        agree(f"/relations for {reader.name}", listed, expected)

    def _members(self, reader, client):
        for container in self._world.live(Kind.CONTAINER):
            if state := self._world.state_for(reader, container):
                expected = [member.iri for member in expectations.members(self._world, reader, state)]
                listed = column(client.get("/members", params={"uri": container.iri}), "member")
                assert listed == expected, f"/members of {container.iri} gives {reader.name} {listed}, not {expected}."

    def _identifiers(self, reader, client):
        for thing in self._world.live():
            if thing.pid:
                response = client.get("/pid", params={"pid": thing.pid})
                if self._world.knows(reader, thing):
                    assert thing.iri.rpartition("/")[2] in ok(response, 303).headers["Location"]
                else:
                    assert response.status_code in (303, 404, 410)
                    assert thing.iri.rpartition("/")[2] not in response.headers.get("Location", "")

    def _mementos(self, reader, client):
        for thing in self._world.live():
            is_readable = thing.iri in self._views[reader]
            if not thing.mementos or not is_readable or expectations.is_origin_withheld(self._world, reader, thing):
                continue
            timemap = ok(client.get("/timemap", params={"uri": thing.iri})).text
            addresses = re.findall(r'<([^>]+)>; *rel="[^"]*memento', timemap)
            assert len(addresses) == len(thing.mementos), f"{thing.iri} has {len(thing.mementos)} releases: {timemap}"
            for address, memento in zip(addresses, thing.mementos, strict=True):
                found = only(CONTENT, facts_in(triples(ok(client.get(address)).content)))
                then = expectations.version(self._world, reader, thing, memento)
                agree(f"The memento {address} for {reader.name}", found, then)
