"""A real browser on a site's pages."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from harness.servers import ADMIN_PASSWORD

PHONE = {"width": 360, "height": 700}
_WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "best-practice"]


class Visits:
    """Opens pages as users. No page may break its security policy, throw, or ask another host for anything."""

    def __init__(self, browser):
        self._browser = browser
        self._contexts = []
        self.faults = []

    def __call__(self, server, path, user=None, password=None, **options):
        """Without a `password`, a user has the one that `Server.user` gives."""
        self._contexts.append(self._browser.new_context(base_url=server.url, **options))
        page, faults = self._contexts[-1].new_page(), self.faults
        page.set_default_timeout(30_000)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        own = (server.url, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        if user:
            log_in(page, user, password or (ADMIN_PASSWORD if user == "admin" else f"{user}-secret"))
        page.goto(path)
        return page

    def close(self):
        for context in self._contexts:
            context.close()


def log_in(page, user, password):
    """By keyboard alone."""
    page.goto("/ui/login")
    for name, text, key in (("User name", user, "Tab"), ("Password", password, "Enter")):
        expect(field(page, name)).to_be_focused()
        page.keyboard.type(text)
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Log out")).to_be_visible(timeout=30_000)


def press(page, name):
    """Presses a button that leads to another page."""
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def field(within, name):
    return within.get_by_label(name, exact=True).and_(within.locator("input, select, textarea"))


def barriers(page):
    """What axe-core finds on the page as it is now: each broken rule with the elements that break it."""
    found = Axe().run(page, options={"runOnly": _WCAG_AA, "resultTypes": ["violations"]}).response["violations"]
    return {violation["id"]: [node["html"][:200] for node in violation["nodes"]] for violation in found}
