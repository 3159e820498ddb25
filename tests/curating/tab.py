"""A browser's tab without JavaScript: it reads a page, and sends its forms as they are filled in."""

from lxml import html

_BROWSER = {"Accept": "text/html"}


def words_of(element):
    return " ".join(element.text_content().split())


class Tab:
    def __init__(self, client, path, **arguments):
        self._client = client
        self._show(client.get(path, params=arguments or None, headers=_BROWSER, follow_redirects=True))

    @classmethod
    def managing(cls, client, section, uri):
        return cls(client, f"/ui/manage/{section}", uri=uri)

    def all(self, selector):
        return self._root.xpath(selector)

    def texts(self, selector):
        return [words_of(element) for element in self.all(selector)]

    def classed(self, name):
        return self.texts(f"//*[contains(concat(' ', @class, ' '), ' {name} ')]")

    @property
    def text(self):
        return self.texts("//main")[0]

    @property
    def alert(self):
        return " ".join(self.texts("//*[@role='alert']"))

    @property
    def notice(self):
        return " ".join(self.texts("//*[@role='status']"))

    def follow(self, name):
        self._show(self._client.get(self._named("a", name).get("href"), headers=_BROWSER))
        return self

    def press(self, button_name, files=None, **typed):
        """`typed` takes the place of what the form's fields hold. None clears a box."""
        button = self._named("button", button_name)
        form = next(button.iterancestors("form"))
        sent = {name: [value] for name, value in form.form_values()}
        for box in self.all(f"//input[@form='{form.get('id')}'][@checked]"):
            sent.setdefault(box.name, []).append(box.get("value"))
        if button.get("name"):
            sent[button.get("name")] = button.get("value")
        sent = {name: value for name, value in {**sent, **typed}.items() if value is not None}
        self._show(self._client.post(form.action, data=sent, files=files, headers=_BROWSER, follow_redirects=True))
        return self

    def _named(self, tag, name):
        found = [
            element for element in self.all(f"//main//{tag}") if name in (words_of(element), element.get("aria-label"))
        ]
        assert found, f"There is no {tag} {name!r} in: {self.text}"
        return found[0]

    def _show(self, response):
        assert response.status_code < 500
        self.status, self.address, self.source = response.status_code, str(response.url), response.text
        self._root = html.fromstring(response.text)
