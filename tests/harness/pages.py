"""Reads a page as a visitor does: by its words and its links."""

from lxml import html

from harness.answers import ok


class Page:
    def __init__(self, client, address, **arguments):
        self._client = client
        self.source = ok(client.get(address, params=arguments or None, headers={"Accept": "text/html"})).text
        self._root = html.fromstring(self.source)

    @classmethod
    def of(cls, client, uri, **arguments):
        return cls(client, "/resource", uri=uri, **arguments)

    def all(self, path):
        return self._root.xpath(path)

    def texts(self, path):
        return [" ".join(element.text_content().split()) for element in self.all(path)]

    def follow(self, name, within="//main"):
        """The page behind the first link with that text."""
        links = [link for link in self.all(f"{within}//a") if " ".join(link.text_content().split()) == name]
        assert links, f"There is no link {name!r}."
        return Page(self._client, links[0].get("href"))
