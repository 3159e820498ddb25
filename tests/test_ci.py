"""The suite's own guard."""

import shutil
import subprocess
import sys
from os import environ
from pathlib import Path

SKIPPING = """
import pytest

def test_skips():
    pytest.skip("not here")

@pytest.mark.xfail
def test_is_expected_to_fail():
    raise ValueError
"""


def test_whatever_skips_fails_in_ci(tmp_path):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    shutil.copytree(Path(__file__).with_name("harness"), tmp_path / "harness")
    (tmp_path / "test_some.py").write_text(SKIPPING)
    (tmp_path / "test_all.py").write_text("import pytest\npytest.importorskip('no_such_module')")
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "--continue-on-collection-errors"],
        cwd=tmp_path,
        env=environ | {"CI": "true", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert (result.returncode, "2 failed, 1 error in" in result.stdout) == (1, True), result.stdout
