"""How large a body the server spools to disk, decided from a request's headers before the application sees it."""

from urllib.parse import urlsplit

from quadkeep.services.repository import Repository
from quadkeep.settings import MEGABYTE
from quadkeep.web.requests.mounting import ALIAS

# How the paths start of all routes whose `RouteOptions` set `max_mb`. No route has been matched yet at this stage.
_UPLOAD_PATHS = ("/files/", "/streams/", "/import", "/ui/edit", "/ui/import", "/ui/manage/files")
_LARGE_BODY = 16 * MEGABYTE


class BodyLimits:
    """A first, coarse check. The route's own limit is applied later, when its arguments are read."""

    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        base_path = urlsplit(repository.iris.base).path
        prefixes = {"", ALIAS, base_path, base_path + ALIAS}
        self._upload_paths = tuple(prefix + path for prefix in prefixes for path in _UPLOAD_PATHS)

    def megabytes_for(self, path: str, *, has_login: bool) -> int:
        settings = self._repository.settings
        if has_login and path.startswith(self._upload_paths):
            return max(settings.max_import_mb, settings.max_file_mb, settings.max_body_mb)
        return settings.max_body_mb

    def require_room_for(self, content_length: int) -> None:
        """Refuses a large body unless the disk can hold it twice: once spooled, and once stored."""
        if content_length > _LARGE_BODY:
            self._repository.require_room(2 * content_length)
