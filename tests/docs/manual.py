"""The README and the pages under docs/, read as lists of code blocks."""

import re
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]

RUNNABLE = ("sh", "python")
OUTPUT = ("text", "json")


@dataclass
class Block:
    page: Path
    line: int
    language: str
    code: str
    shown_output: str = ""
    """The `text` or `json` block that comes straight after a command. `…` stands for whatever it leaves out."""

    def __str__(self):
        return f"{self.page.name}:{self.line}"

    def shows(self, output):
        """Whether the output has the pieces that the page shows, in their order. White space does not count."""
        pieces = [re.escape("".join(piece.split())) for piece in self.shown_output.split("…")]
        return re.search(".*".join(pieces), "".join(output.split())) is not None


def blocks_of(page):
    """Each fenced block, with a command's shown output as a part of that command."""
    blocks, follows_command = [], False
    for token in MarkdownIt().parse(page.read_text()):
        if follows_command and token.info in OUTPUT:
            blocks[-1].shown_output = token.content
        elif token.type == "fence":
            blocks.append(Block(page, token.map[0] + 1, token.info, token.content))
        follows_command = token.info in RUNNABLE
    return blocks
