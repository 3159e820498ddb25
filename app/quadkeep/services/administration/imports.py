"""Warns of an `owl:imports` that names nothing loaded. The server fetches no document."""

from collections.abc import Iterable, Iterator

from pyoxigraph import NamedNode

from quadkeep.errors import WARNING, Finding
from quadkeep.model.schema import Document, Folder
from quadkeep.model.site import Site
from quadkeep.rdf.terms import text_of
from quadkeep.rdf.vocabulary import OWL, QK, RDF, RDFS, SH, XSD

_BUILT_IN = (RDF, RDFS, OWL, XSD, SH, QK)


def unloaded_imports(documents: Iterable[Document], site: Site) -> Iterator[Finding]:
    asking = [document for document in documents if OWL.imports.value in document.text]
    loaded = _loaded(site) if asking else set()
    for document in asking:
        for statement in document.statements:
            wanted = statement.object
            if (
                statement.predicate == OWL.imports
                and isinstance(wanted, NamedNode)
                and _key(wanted.value) not in loaded
            ):
                message = f"It imports {wanted}, which is not loaded. Nothing is fetched, so load that file too."
                yield Finding(statement.subject, message, OWL.imports, wanted, WARNING)


def _loaded(site: Site) -> set[str]:
    """The IRIs by which the loaded documents may be imported."""
    iris = [str(namespace) for namespace in _BUILT_IN]
    for folder in Folder:
        for name, document in site.schema.folder(folder).items():
            iris.append(site.iris.address(f"/{folder.value}/{name}"))
            for statement in document.statements:
                if statement.predicate == OWL.versionIRI:
                    iris.append(text_of(statement.object))
                elif statement.object == OWL.Ontology or statement.predicate == SH.declare:
                    iris.append(text_of(statement.subject))
    return set(map(_key, iris))


def _key(iri: str) -> str:
    """One ontology is often named with and without its last sign, and under both schemes."""
    return iri.rstrip("/#").replace("https://", "http://", 1)
