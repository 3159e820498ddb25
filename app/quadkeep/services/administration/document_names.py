"""Names ontologies and shape documents after their files."""

from collections.abc import Sequence
from pathlib import PureWindowsPath

from quadkeep.errors import Malformed, OverLimit
from quadkeep.model.resources.iris import plain_name
from quadkeep.rdf.reading.parsing import Source

MAX_FILES = 200


def named_after_files(sources: Sequence[Source]) -> dict[str, Source]:
    if not sources:
        raise Malformed("No file came with the request. Choose one or more, and send them as a multipart form.")
    if len(sources) > MAX_FILES:
        raise OverLimit(f"At most {MAX_FILES} files can be loaded at once, and these are {len(sources):,}.")
    named: dict[str, Source] = {}
    for source in sources:
        name = _name_for(source.name or "")
        if name in named:
            raise Malformed(
                f"The files {named[name].name} and {source.name} would both be named {name!r}. Rename one of them."
            )
        named[name] = source
    return named


def _name_for(file_name: str) -> str:
    # A Windows path may have either kind of slash.
    if name := plain_name(PureWindowsPath(file_name.removesuffix(".gz")).stem):
        return name
    raise Malformed(
        f"No document can be named after the file {file_name}. Rename it with up to 100 letters a-z and digits."
    )
