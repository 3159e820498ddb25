"""The docs say what the product does."""

import re
import subprocess
from pathlib import Path

from quadkeep.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readmes_deposit_harvest_and_query_work_when_pasted(start):
    server = start("--demo")
    block = next(each for each in re.findall(r"```sh\n(.*?)```", PAGES[0].read_text(), re.DOTALL) if "curl" in each)
    commands = block.replace("http://127.0.0.1:8080", server.url).split("\n\n")
    deposit, harvest, query = (subprocess.check_output(["sh", "-c", each], text=True, timeout=60) for each in commands)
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
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                    page,
                    anchor,
                )
