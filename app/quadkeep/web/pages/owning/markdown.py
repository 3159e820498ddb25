"""An owner's texts as HTML. They can have no HTML of their own, no pictures, and no link that runs a script."""

from functools import lru_cache
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markupsafe import Markup

_LINK_SCHEMES = ("", "http", "https", "mailto", "tel")


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        try:
            return urlsplit(url).scheme in _LINK_SCHEMES
        except ValueError:
            return False


# The pages load nothing from another host, so a picture would not show.
_MARKDOWN = _Markdown("commonmark", {"html": False}).disable("image")


@lru_cache(maxsize=4)
def as_html(text: str) -> Markup:
    """Headings start below the page's own and skip no level, however the text numbers them."""
    tokens = _MARKDOWN.parse(text)
    open_levels: list[str] = []
    for token in tokens:
        if token.type == "heading_open":
            open_levels = [*(level for level in open_levels if level < token.tag), token.tag]
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{min(len(open_levels) + 1, 6)}"
    return Markup(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))
