"""The Turtle that a step sends for a version of a thing."""

from harness import term
from histories.model import Instance, Kind, Workspace


def record(state):
    """The descriptive statements."""
    words = {"dcterms:title": state.title, "ex:moody": state.moody, "ex:shelf": state.shelf, "ex:alias": state.alias}
    lines = [f'<> {name} "{word}" .' for name, word in words.items() if word]
    lines += [f"<> {link} <{target}> ." for link, target in state.links.items()]
    for link, class_name, target in (("ex:holds", "ex:Part", state.part), ("ex:kit", "ex:Kit", state.kit)):
        if target:
            lines.append(f"<> {link} <{target.iri}> .")
        if isinstance(target, Instance):
            lines.append(
                f'<{target.iri}> a {class_name} ; dcterms:title "{target.title}" ; ex:moody "{target.moody}" .'
            )
    return " ".join(lines)


def description(thing, state=None):
    state = state or thing.current
    return f"<> {' ; '.join(_properties(thing, state))} . {record(state)}"


def _properties(thing, state):
    if thing.kind is Kind.MODEL:
        yield from _model_terms(thing, state)
    elif thing.kind is Kind.RELATION:
        yield from _relation_terms(thing, state)
    else:
        yield "a ex:Kit" if thing.kind is Kind.KIT else "a ex:Thing"
    if thing.model:
        yield f"qk:contentModel <{thing.model.iri}>"
    if thing.origin:
        yield f"qk:origin <{thing.origin.iri}>"
    if thing.kind is Kind.SURROGATE and thing.fixed:
        yield f"qk:originVersion {thing.fixed.number}"


def _model_terms(model, state):
    yield "a qk:ContentModel, sh:NodeShape"
    if state.dc_element:
        title, element = term("dcterms:title"), term(f"dc:{state.dc_element}")
        yield "qk:primaryType qk:Item"
        yield f'qk:dcMapping "CONSTRUCT {{ $this <{element}> ?title }} WHERE {{ $this <{title}> ?title }}"'
    else:
        yield "qk:primaryType qk:Container"
        yield f'qk:submitRule "{model.cascade}" ; qk:releaseRule "{model.cascade}"'
    if model.cascade == "members-required":
        yield 'qk:withdrawRule "members-required"'
    if state.owns_shelf:
        yield "sh:property [ sh:path ex:shelf ; sh:maxCount 1 ]"


def _relation_terms(relation, state):
    subject, *objects = relation.ends
    yield f"a qk:Relation ; rdf:subject <{subject.iri}>"
    if objects:
        yield f"rdf:predicate dcterms:references ; rdf:object <{objects[0].iri}>"
    else:
        yield f'rdf:predicate qk:taggedWith ; rdf:object "{relation.tag}"'
    if relation.fixed:
        yield f"qk:subjectVersion {relation.fixed.number}"
    is_for_members = isinstance(state.visibility, Workspace)
    yield f"qk:visibility <{state.visibility.iri}>" if is_for_members else f'qk:visibility "{state.visibility}"'
