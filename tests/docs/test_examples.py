"""Each example in the docs works when it is pasted after `make run`, and prints what its page shows."""

import pyoxigraph
import pytest

from docs.clone import Clone
from docs.manual import PAGES, README, RUNNABLE, Block, blocks_of

NOT_PASTED = {
    ("README.md", "make run"): "Clone.start_demo runs it before each page.",
    ("README.md", "make test"): "It runs this test.",
    ("cluster.md", ".venv/bin/pip install"): "It downloads packages, which the extra `test` has installed.",
    ("running.md", "server {"): "It is a file for nginx, and needs a certificate and a host name.",
    ("running.md", "[Unit]"): "It is a file for systemd. test_systemd.py runs its command.",
    ("running.md", "# python3 -m venv"): "It needs root, and installs into the system.",
    ("running.md", "# systemctl enable"): "It needs root, and a running systemd.",
    ("running.md", "# sudo -u quadkeep"): "It needs the user and the folders of the systemd unit.",
}
"""The page and the first words of each block that is not run, with the reason."""

ILLUSTRATIONS = ("text", "mermaid")
BLOCKS = [block for page in PAGES for block in blocks_of(page)]


def matches(block, exception):
    page_name, first_words = exception
    return block.page.name == page_name and block.code.startswith(first_words)


def is_excepted(block):
    return any(matches(block, exception) for exception in NOT_PASTED)


def commands_of(page):
    return [block for block in blocks_of(page) if block.language in RUNNABLE and not is_excepted(block)]


def case_for(page):
    return pytest.param(page, id=page.name, marks=[] if page == README else [pytest.mark.slow])


@pytest.fixture
def clone(tmp_path):
    clone = Clone(tmp_path)
    yield clone
    clone.close()


@pytest.mark.embedded
@pytest.mark.parametrize("page", [case_for(page) for page in PAGES if commands_of(page)])
def test_a_pages_commands_work_in_order_on_a_fresh_demo(clone, page):
    clone.start_demo()
    for block in commands_of(page):
        clone.paste(block)
    # The above proves little unless curl fails on an HTTP error, which by default it does not.
    with pytest.raises(AssertionError, match="404"):
        clone.paste(Block(page, 0, "sh", "curl http://127.0.0.1:8080/i/missing"))


@pytest.mark.parametrize(
    ("code", "shown_output", "complaint"),
    [("false | cat\ntrue", "", "exits with 1"), ("echo one two", "two … one", "but the output is")],
)
def test_a_failing_command_or_other_output_is_noticed(clone, code, shown_output, complaint):
    with pytest.raises(AssertionError, match=complaint):
        clone.paste(Block(README, 1, "sh", code, shown_output))


def test_each_turtle_block_parses():
    for block in BLOCKS:
        if block.language == "turtle":
            list(pyoxigraph.parse(block.code, pyoxigraph.RdfFormat.TURTLE, base_iri="http://127.0.0.1:8080/i/new"))


def test_each_block_is_checked_or_has_a_reason_not_to_be():
    known = (*RUNNABLE, "turtle", *ILLUSTRATIONS)
    assert [str(block) for block in BLOCKS if block.language not in known and not is_excepted(block)] == []


@pytest.mark.parametrize("exception", NOT_PASTED, ids=" ".join)
def test_each_exception_names_one_block(exception):
    assert len([block for block in BLOCKS if matches(block, exception)]) == 1
