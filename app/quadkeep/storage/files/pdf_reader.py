"""A program that prints the text of a PDF page by page, so that what it has read is kept if it is ended."""

import resource
import signal
import sys

from pypdf import PdfReader

from quadkeep.storage.isolation import forbid_connections

_MEMORY = 2**30


def main(path: str, max_characters: int, seconds: int) -> None:
    forbid_connections()
    resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    signal.alarm(seconds)
    with open(path, "rb") as file:  # noqa: PTH123
        for page in PdfReader(file).pages:
            text = page.extract_text()[:max_characters] + "\n"
            sys.stdout.buffer.write(text.encode(errors="replace"))
            sys.stdout.flush()
            max_characters -= len(text)
            if max_characters <= 0:
                return


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
