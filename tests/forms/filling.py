"""Fills in the pages' forms over plain HTTP, as a browser without JavaScript does."""

import lxml.html

from harness import ok


def _words(element):
    for decoration in element.xpath(".//*[@aria-hidden]"):
        decoration.text = ""
    return " ".join(element.text_content().split())


class Page:
    """A page and what has been entered on it. Pressing a button gives the next page."""

    def __init__(self, client, response):
        self._client, self.status, self.url = client, response.status_code, response.url
        assert response.status_code < 500, response.text
        self.main = lxml.html.fromstring(response.text).find(".//main")
        self._entered, self._files = {}, []

    @classmethod
    def open(cls, client, path="/ui/edit", **arguments):
        return cls(client, ok(client.get(path, params=arguments, headers={"Accept": "text/html"})))

    @property
    def text(self):
        return " ".join(self.main.text_content().split())

    @property
    def uri(self):
        return self.main.xpath("//input[@name='uri']/@value")[0]

    @property
    def labels(self):
        """The names of the fields, also those that are folded away."""
        return [_words(label) for label in self.main.find_class("form-field-name")]

    def inputs(self, label):
        """Those of all fields with that name."""
        groups = [
            name.getparent().getparent() for name in self.main.find_class("form-field-name") if _words(name) == label
        ]
        controls = ".//*[self::textarea or self::select or self::input[not(@type) or @type='text' or @type='date']]"
        found = [control for group in groups for control in group.xpath(controls)]
        return [control for control in found if not control.name.endswith(".language")]

    def values(self, label):
        return [_value(control) for control in self.inputs(label)]

    def fill(self, label, text, number=0):
        control = self.inputs(label)[number]
        if control.tag == "select":
            [text] = [option.get("value") for option in control if option.text_content() == text]
        return self.set(control.name, text)

    def set(self, name, text):
        self._entered[name] = text
        return self

    def tick(self, words):
        [box] = [label.find("input") for label in self.main.xpath(".//label[input]") if _words(label).startswith(words)]
        return self.set(box.name, box.get("value", "on"))

    def attach(self, name, content, media_type="application/octet-stream"):
        [control] = self.main.xpath(".//input[@type='file']")
        self._files.append((control.name, (name, content, media_type)))
        return self

    def press(self, name, number=0, client=None):
        buttons = [button for button in self.main.iter("button") if not button.get("aria-hidden")]
        button = [button for button in buttons if (button.get("aria-label") or _words(button)) == name][number]
        form = next(button.iterancestors("form"))
        sent = [
            (control.name, _value(control))
            for control in form.inputs
            if control.name not in self._entered and _is_sent(control)
        ]
        sent += self._entered.items()
        if button.get("name"):
            sent.append((button.get("name"), button.get("value")))
        client, options = client or self._client, {"headers": {"Accept": "text/html"}, "follow_redirects": True}
        if form.method == "GET":
            return Page(client, client.get(form.action, params=sent, **options))
        parts = [(name, (None, text.replace("\n", "\r\n"))) for name, text in sent]
        return Page(client, client.post(form.action, files=[*parts, *self._files], **options))


def _is_sent(control):
    if control.tag != "input":
        return True
    return control.type != "file" and (not control.checkable or control.checked)


def _value(control):
    if control.tag == "textarea":
        return (control.text or "").removeprefix("\n")
    return control.value or ""
