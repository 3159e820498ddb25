"""The site's name, logo, colour and texts. Anyone reads them, and administrators change them."""

from dataclasses import dataclass, replace

from quadkeep.model.accounts import Caller
from quadkeep.model.look import MAX_ABOUT_TEXT, MAX_HOME_TEXT, Logo, Look, checked_colour, checked_name, checked_text
from quadkeep.services.service import Service

_CHANGE = "change the site's look"


@dataclass(frozen=True)
class LookChange:
    """What is None stays as it is, and what is empty is removed."""

    name: str | None = None
    colour: str | None = None
    home_text: str | None = None
    about_text: str | None = None
    logo: bytes | None = None


class Appearance(Service):
    def look(self) -> Look:
        return self._store.site.look

    def site_name(self) -> str:
        """The name that an administrator has chosen, or else the setting's."""
        return self.look().name or self._settings.name

    def require_administrator(self, caller: Caller) -> None:
        self._access(caller).require_administrator(_CHANGE)

    def change(self, caller: Caller, wanted: LookChange) -> None:
        with self._administering(caller, _CHANGE) as change:
            change.site = replace(change.site, look=_changed(change.site.look, wanted))


def _changed(look: Look, wanted: LookChange) -> Look:
    if wanted.name is not None:
        look = replace(look, name=checked_name(wanted.name))
    if wanted.colour is not None:
        look = replace(look, colour=checked_colour(wanted.colour))
    if wanted.home_text is not None:
        look = replace(look, home_text=checked_text(wanted.home_text, MAX_HOME_TEXT, "The home text"))
    if wanted.about_text is not None:
        look = replace(look, about_text=checked_text(wanted.about_text, MAX_ABOUT_TEXT, "The about page"))
    if wanted.logo is not None:
        look = replace(look, logo=Logo.of(wanted.logo) if wanted.logo else None)
    return look
