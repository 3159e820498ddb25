"""The command of the systemd unit in the docs serves and stops as systemd expects."""

import os
import re
import shlex
import subprocess
import sys

import httpx
import pytest

from docs.manual import ROOT, blocks_of

pytestmark = [pytest.mark.slow, pytest.mark.embedded]


@pytest.fixture
def unit(tmp_path):
    """The unit, with this environment and a temporary folder in the places of its own."""
    (block,) = (block for block in blocks_of(ROOT / "docs/running.md") if block.code.startswith("[Unit]"))
    (tmp_path / "state").mkdir()
    return block.code.replace("/opt/quadkeep", sys.prefix).replace("/var/lib/quadkeep", str(tmp_path / "state"))


def test_the_units_command_prints_the_password_at_once_and_ends_well_on_sigterm(unit):
    environment = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
    environment |= dict(re.findall(r"^Environment=(\w+)=(.*)", unit, re.MULTILINE), QUADKEEP_PORT="0")
    command = shlex.split(re.search(r"^ExecStart=(.*)", unit, re.MULTILINE)[1])
    with subprocess.Popen(command, cwd="/", env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            password = re.search(r"admin is (\S+)", server.stdout.readline())[1]
            address = re.search(r" at (http://[\d.:]+)", server.stdout.readline())[1]
            account = httpx.get(f"{address}/whoami", auth=("admin", password), trust_env=False).json()
        finally:
            server.terminate()
    assert (account["uri"], server.returncode) == ("https://repo.example.org/users/admin", 0)
