"""Resource maps: their keys and rules, and trying them out."""

from collections.abc import Mapping
from functools import partial

from flask import Blueprint, Response, make_response, render_template

from quadkeep.errors import Malformed
from quadkeep.model.forms.resource_maps import DEFAULT_SCOPE, DRAFTING_SCOPE
from quadkeep.model.resources.iris import check_name
from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.services.forms.maps import Resolution, Situation
from quadkeep.web.pages.owning.map_wording import BUILT_IN_MAPS, USUAL_RULES, MapWording
from quadkeep.web.pages.owning.refusals import attempted, typed_fields
from quadkeep.web.pages.picking import Pick, read_pick
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("map_pages", __name__)

_PATH = "/ui/admin/maps"
_TYPES = Scope(kinds=[TermKind.CLASS])
_SCOPES = {"type": _TYPES, "try_type": _TYPES, "template": Scope(kinds=[TermKind.RESOURCE], held_only=True)}

_Picks = Mapping[str, Pick]


@routes.get(_PATH)
def show() -> Response:
    picks = _picks()

    def with_trial() -> Response:
        trial = _try_out(picks) if arguments().text("try_workspace") else None
        return make_response(_page(picks, trial=trial, typed=typed_fields()))

    return attempted(with_trial, partial(_page, picks))


@routes.post(_PATH)
def change() -> Response:
    picks = _picks()
    return attempted(partial(_change, picks), partial(_page, picks))


def _picks() -> _Picks:
    repository().editing.require_administrator(caller(), "manage resource maps")
    return {name: read_pick(name, scope) for name, scope in _SCOPES.items()}


def _settled(pick: Pick) -> str | None:
    """The chosen IRI, or None for an empty picker."""
    if pick.problem:
        raise Malformed("A name below is unknown, or could mean several things.")
    return pick.iri.value if pick.iri else None


def _kind() -> str:
    return check_name(arguments().text("kind") or next(iter(BUILT_IN_MAPS)), "map")


def _page(picks: _Picks, **outcome: object) -> str:
    choices, kind = repository().map_choices, _kind()
    resource_map = repository().maps.get(caller(), kind)
    forms, workspaces = choices.forms(caller()), repository().workspaces.listing(caller())
    return render_template(
        "owning/maps.html",
        kind=kind,
        kinds=list(dict.fromkeys([*BUILT_IN_MAPS, *choices.kinds(caller()), kind])),
        built_in=BUILT_IN_MAPS,
        usual_rules=USUAL_RULES,
        map=resource_map,
        forms=forms,
        workspaces=workspaces,
        picks=picks,
        scopes=_SCOPES,
        words=MapWording(resource_map, forms, workspaces),
        **outcome,
    )


def _change(picks: _Picks) -> Response:
    given, maps, kind = arguments(), repository().maps, _kind()
    done = "saved"
    if key := given.text("remove_key"):
        maps.set_key(caller(), kind, key, None)
        done = "deleted"
    elif scope := given.text("remove_rule"):
        maps.set_rule(caller(), kind, scope, None)
        done = "deleted"
    elif builder := given.text("builder"):
        maps.set_builder(caller(), kind, builder)
    elif given.text("do") == "rule":
        rule = given.text("own_rule") or given.text("rule") or ""
        maps.set_rule(caller(), kind, given.text("scope") or DEFAULT_SCOPE, rule)
    else:
        maps.set_key(caller(), kind, _key(picks), _id(picks))
    return see_other(url(_PATH, kind=kind, done=done))


def _key(picks: _Picks) -> str:
    given = arguments()
    keys = []
    if type_ := _settled(picks["type"]):
        keys.append(f"type:{type_}")
    if workspace := given.text("in_workspace"):
        keys.append(f"collection:{workspace}")
    if own := given.text("own_key"):
        keys.append(own.strip())
    if len(keys) != 1:
        raise Malformed("An entry is for one type or for one workspace. Fill in just one of them.")
    return keys[0]


def _id(picks: _Picks) -> str:
    if id_ := _settled(picks["template"]) or (arguments().text("id") or "").strip():
        return id_
    raise Malformed("Say what the entry leads to.")


def _try_out(picks: _Picks) -> Resolution:
    """Asks what the editor's form asks when a resource is new."""
    attributes = {"collection": arguments().required("try_workspace")}
    if type_ := _settled(picks["try_type"]):
        attributes["type"] = type_
    return repository().maps.explain(caller(), _kind(), Situation(DRAFTING_SCOPE, attributes=attributes))
