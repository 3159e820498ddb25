"""The files that are chosen in a form: those sent with this request, and those that wait from an earlier one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from quadkeep.errors import Gone
from quadkeep.model.resources.files import FileKind
from quadkeep.services.forms.media_types import media_type_of
from quadkeep.services.forms.waiting_files import HOURS_KEPT, WaitingFile
from quadkeep.services.writing.files import Upload
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

_INPUT = "upload:"


class ChosenFiles:
    """The page names each waiting file in an input `waiting`, by its token and its name."""

    def __init__(self) -> None:
        self.waiting: list[WaitingFile] = []
        self.lost: list[str] = []
        """The names of those that wait no longer."""
        self._sent = [part for part in arguments().sent if part.filename and (part.name or "").startswith(_INPUT)]
        for text in arguments().texts("waiting"):
            token, _, name = text.partition(" ")
            if file := repository().waiting_files.find(caller(), token):
                self.waiting.append(file)
            else:
                self.lost.append(name)

    @property
    def loss(self) -> str | None:
        if not self.lost:
            return None
        return (
            f"Choose {', '.join(self.lost)} again. A chosen file waits for at most {HOURS_KEPT} hours, "
            "while there is room, and not through a restart of the server."
        )

    @contextmanager
    def uploads(self) -> Iterator[list[Upload]]:
        """Of two with one name, the later counts."""
        with ExitStack() as opened:
            uploads = []
            for file in self.waiting:
                try:
                    uploads.append(_upload(file.name, file.category, opened.enter_context(file.path.open("rb"))))
                except FileNotFoundError:
                    raise Gone(f"{file.name} waits no longer. Choose it again.") from None
            uploads += [_upload(part.filename or "", _category(part.name), part.stream) for part in self._sent]
            yield list({upload.name: upload for upload in uploads}.values())

    def keep(self) -> None:
        """Has those that were sent now wait too."""
        waiting_files = repository().waiting_files
        while self._sent:
            part = self._sent.pop(0)
            self.drop(*(file.token for file in self.waiting if file.name == part.filename))
            self.waiting.append(waiting_files.keep(caller(), part.filename or "", _category(part.name), part.stream))
        displaced = [file for file in self.waiting if not waiting_files.find(caller(), file.token)]
        self.waiting = [file for file in self.waiting if file not in displaced]
        self.lost += [file.name for file in displaced]

    def drop(self, *tokens: str) -> None:
        repository().waiting_files.discard(caller(), tokens)
        self.waiting = [file for file in self.waiting if file.token not in tokens]

    def drop_all(self) -> None:
        self.drop(*(file.token for file in self.waiting))


def _category(input_name: str | None) -> str | None:
    return (input_name or "").removeprefix(_INPUT) or None


def _upload(name: str, category: str | None, content: IO[bytes]) -> Upload:
    media_type = media_type_of(name, content)
    content.seek(0)
    private = True if arguments().flag("private") else None  # None leaves a replaced file as private as it was.
    return Upload(FileKind.COMPONENT, name, content, media_type, category, private)
