"""Writes the content of a `rdf:parseType="Literal"` element as Exclusive XML Canonicalization, with comments, does."""

from collections.abc import Callable

from quadkeep.rdf.reading.xml_events import XML_NAMESPACE, Attributes, Name

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_IN_ATTRIBUTE = str.maketrans({"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"})


class XmlLiteral:
    """An element declares only the namespaces that it uses, and that no element around it in the literal has."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._written: list[str] = []
        self._declared = [{"": "", "xml": XML_NAMESPACE}]

    def __str__(self) -> str:
        return "".join(self._written)

    @property
    def has_open_element(self) -> bool:
        return len(self._declared) > 1

    def enter(self, name: Name, attributes: Attributes) -> None:
        declared = self._declared[-1]
        used = {name.prefix: name.namespace} | {key.prefix: key.namespace for key in attributes if key.prefix}
        pairs = [
            (f"xmlns:{prefix}" if prefix else "xmlns", namespace)
            for prefix, namespace in sorted(used.items())
            if declared.get(prefix) != namespace
        ]
        pairs += [(key.as_written, value) for key, value in sorted(attributes.items())]
        self._declared.append(declared | used)
        spelt = "".join(f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in pairs)
        self.markup(f"<{name.as_written}{spelt}>")

    def leave(self, name: Name) -> None:
        self._declared.pop()
        self._written.append(f"</{name.as_written}>")

    def text(self, content: str) -> None:
        self._written.append(content.translate(_IN_TEXT))

    def markup(self, written: str) -> None:
        self._spend(len(written))
        self._written.append(written)
