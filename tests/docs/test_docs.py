"""The docs say what the product does."""

import re
import subprocess

from docs.manual import PAGES, README, ROOT, blocks_of
from quadkeep.settings import Settings


def test_the_readmes_deposit_harvest_and_query_work_when_pasted(start):
    server = start("--demo")
    example = next(block.code for block in blocks_of(README) if "curl" in block.code)
    commands = example.replace("http://127.0.0.1:8080", server.url).split("\n\n")
    deposit, harvest, query = (
        subprocess.check_output(["sh", "-c", command], text=True, timeout=60) for command in commands
    )
    assert '"status": "pending"' in deposit
    assert "pTol2-sox10:EGFP" in harvest
    assert "mNeonGreen" not in harvest
    assert "pCMV-mNeonGreen,mNeonGreen" in query


def test_each_setting_is_documented():
    documented = set(re.findall(r"^\| `QUADKEEP_(\w+)`", (ROOT / "docs/running.md").read_text(), re.MULTILINE))
    assert documented == {name.upper() for name in Settings.model_fields}


def test_each_link_between_pages_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
                assert anchor in anchors, (page, anchor)


def test_each_file_that_the_architecture_names_exists():
    named = re.findall(r"`([\w/.]+(?:\.py|\.toml|/))`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 40
    assert [
        name for name in named if not any((folder / name).exists() for folder in (ROOT, ROOT / "app/quadkeep"))
    ] == []
