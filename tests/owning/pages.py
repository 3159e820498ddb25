"""An owner's pages over plain HTTP, as a browser without JavaScript gets them."""

import re

from lxml import html

from harness import PREFIXES, ok, wait_until


def words(response):
    """The text of the page's main part, in one line."""
    return " ".join(html.fromstring(response.text).find(".//main").text_content().split())


def files(*named_texts):
    return [("file", (name, PREFIXES + text if text else "")) for name, text in named_texts]


def job_of(started):
    """The address of the page of the job that a form has started."""
    return ok(started, 303).headers["Location"]


def is_running(client, job):
    return 'data-state="running"' in ok(client.get(job)).text


def report(client, started):
    job = job_of(started)
    wait_until(lambda: not is_running(client, job), 120)
    return client.get(job)


def press(client, page, button):
    """Sends the form of the button that has this text."""
    (found,) = html.fromstring(page.text).xpath("//main//button[normalize-space() = $text]", text=button)
    form = next(found.iterancestors("form"))
    return client.post(form.action, data={**dict(form.form_values()), found.get("name", "button"): found.get("value")})


def csrf_token(client):
    return re.search(r'name="csrf" value="(\w+)"', client.get("/ui/login").text)[1]


def logged_in(server, name, password=None):
    client = server.client()
    form = {"name": name, "password": password or f"{name}-secret", "csrf": csrf_token(client)}
    ok(client.post("/ui/login", data=form), 303)
    return client
