"""A resource's tags and relations."""

from flask import Blueprint, Response
from pyoxigraph import Literal, NamedNode

from quadkeep.errors import Malformed, Refusal
from quadkeep.model.accounts import Role
from quadkeep.model.resources.relations import Reference, Relation
from quadkeep.rdf.terms import Term, parse_iri
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.curating.standing import Section
from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.web.pages.curating.managing import PAGE, done, offset, open_section, picked, typed, workspaces_as
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.pages.picking import Pick, read_pick, sent_pick
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("relations", __name__)

_TAGS = Scope(kinds=(TermKind.CLASS, TermKind.CONCEPT))
_TARGETS = Scope(held_only=True)


@routes.get("/ui/manage/relations")
def page(refused: Refused | None = None, pick: Pick | None = None) -> Response:
    standing, iris = open_section(Section.RELATIONS, refused), repository().iris
    audiences = {"public": "Everyone"}
    for workspace in workspaces_as(Role.READER):
        audiences[iris.workspace(workspace.name).value] = f"Members of {workspace.label}"
    return page_with(
        refused,
        "relations",
        standing=standing,
        listing=repository().relating.at(caller(), standing.link.iri, offset(), PAGE),
        audiences=audiences | {"private": "Only me"},
        scopes={"tag": _TAGS, "relate": _TARGETS},
        pick=pick,
        offset=offset(),
        limit=PAGE,
    )


@routes.post("/ui/manage/relations")
def change() -> Response:
    given, relating, pick = arguments(), repository().relating, None
    try:
        action = given.choice("do", ("tag", "relate", "show", "remove"))
        if action == "remove":
            relating.remove(caller(), _required_iri("relation"), given.guard())
            return done("removed")
        visibility = given.text("visibility") or "public"
        if action == "show":
            relating.show_to(caller(), _required_iri("relation"), visibility, given.guard())
            return done("saved")
        subject = _reference(given.iri("part") or given.uri(), "subject")
        if action == "tag":
            pick = sent_pick("tag", given.text)
            if not pick.text:
                raise Malformed("Type the tag.")
            relation = Relation(subject, QK.taggedWith, Reference(pick.iri or Literal(pick.text)))
        else:
            pick = read_pick("target", _TARGETS)
            target = _reference(picked(pick, "other resource"), "object")
            relation = Relation(subject, _required_iri("predicate"), target)
        relating.relate(caller(), relation, visibility, typed("note"))
        return done("added")
    except Refusal as refusal:
        return page(Refused.of(refusal), pick)


def _required_iri(name: str) -> NamedNode:
    return parse_iri(arguments().required(name), f"`{name}`")


def _reference(target: Term, end: str) -> Reference:
    """A range that starts and ends at one version is that version."""
    first, last = arguments().integer(f"{end}.from"), arguments().integer(f"{end}.to")
    return Reference(target, version=first) if first == last else Reference(target, None, first, last)
