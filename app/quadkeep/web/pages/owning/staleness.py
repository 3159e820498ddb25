"""Keeps a form that was opened before someone else's change from undoing it.

Such a form sends all of its fields, so it would make a workspace public again, or give a role back. The check and the
change are one step, since `web/requests/write_targets.py` lets one setting change at a time.
"""

from quadkeep.errors import Stale
from quadkeep.model.accounts import Account, Workspace
from quadkeep.model.look import Look
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.preconditions import tag_of

Setting = Account | Workspace | Look


def tag_for_form(setting: Setting) -> str:
    """Covers only what the form sends whether or not it was touched, so that a user's logging in spoils no form."""
    shown: object = setting
    if isinstance(setting, Account):
        shown = (setting.created, sorted(setting.roles.items()), setting.administrator)
    elif isinstance(setting, Look):
        shown = (setting.name, setting.colour, setting.home_text, setting.about_text)
    return tag_of(repr(shown).encode())


def require_unchanged(setting: Setting | None, advice: str) -> None:
    """`setting` is what the form is about, as it is now."""
    if (seen := arguments().text("etag")) is None:
        return
    if setting is None:
        raise Stale("Someone deleted this after you opened the page.")
    if seen != tag_for_form(setting):
        raise Stale(f"Someone changed this after you opened the page. {advice}")
