"""A temporary folder that looks like a clone after `make run`, and runs the blocks that a reader would paste."""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from docs.manual import ROOT
from harness import free_port, wait_until

DEMO_PORT = "8080"
PORT = re.compile(r"(?:(?<=127\.0\.0\.1:)|(?<=--port ))\d+")
SERVER_COMMAND = re.compile(r"quadkeep serve|oxigraph serve|moto_server")
ADMIN_SECTION = "README.md#demo-users"


class Clone:
    def __init__(self, folder):
        self._folder = folder
        self._ports = defaultdict(lambda: str(free_port()))
        self._servers = []
        self._admin_password = ""
        # Nothing else is inherited, so no proxy, AWS account or Quadkeep setting of the developer's has any effect.
        self._environment = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
        self._environment |= {"HOME": str(folder), "LANG": "C.UTF-8", "AWS_EC2_METADATA_DISABLED": "true"}
        (folder / ".curlrc").write_text("fail-with-body\nsilent\nshow-error\n")
        for name in ("Makefile", "app", "ontology", "queries", "shapes"):
            (folder / name).symlink_to(ROOT / name)
        self._link_programs()

    def start_demo(self):
        """Runs `make run` without its installing steps, and notes the password that it prints."""
        command = f"QUADKEEP_PORT={self._ports[DEMO_PORT]} make run -o .venv/.installed -o .vendor/tried"
        output = self._start_server(command, self._ports[DEMO_PORT])
        self._admin_password = re.search(r"password of the user admin is (\S+)", output)[1]

    def paste(self, block):
        """Runs the block in a new shell, and holds it to the output that its page shows. A server is left running."""
        block = replace(
            block, code=self._with_free_ports(block.code), shown_output=self._with_free_ports(block.shown_output)
        )
        if SERVER_COMMAND.search(block.code):
            output = self._start_server(block.code, port=PORT.findall(block.code)[-1])
        else:
            output = self._run(block)
        assert block.shows(output), f"{block} shows\n{block.shown_output}\nbut the output is\n{output}"

    def close(self):
        for server in reversed(self._servers):
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()

    def _link_programs(self):
        # These are scripts because Python does not find its environment through a link.
        programs = self._folder / ".venv/bin"
        programs.mkdir(parents=True)
        for name in ("python", "quadkeep", "oxigraph", "moto_server"):
            installed = shlex.quote(str(Path(sys.executable).with_name(name)))
            (programs / name).write_text(f'#!/bin/sh\nexec {installed} "$@"\n')
            (programs / name).chmod(0o755)

    def _with_free_ports(self, text):
        return PORT.sub(lambda port: self._ports[port[0]], text)

    def _run(self, block):
        environment = dict(self._environment)
        if ADMIN_SECTION in block.page.read_text():
            environment["ADMIN_PASSWORD"] = self._admin_password
        result = subprocess.run(
            _shell(block.code) if block.language == "sh" else [".venv/bin/python", "-c", block.code],
            cwd=self._folder,
            env=environment,
            input=f"{self._admin_password}\n",  # The README asks for it.
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            timeout=120,
        )
        assert result.returncode == 0, f"{block} exits with {result.returncode}:\n{result.stdout}"
        return result.stdout

    def _start_server(self, command, port):
        log = self._folder / f"server-{len(self._servers)}.log"
        with log.open("w") as output:
            server = subprocess.Popen(
                _shell(command),
                cwd=self._folder,
                env=self._environment,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        self._servers.append(server)

        def is_ready():
            assert server.poll() is None, f"{command} has ended:\n{log.read_text()}"
            # Quadkeep listens before it has loaded the demo.
            if "quadkeep serve" in command or "make run" in command:
                return "Quadkeep is serving" in log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", int(port))) == 0

        wait_until(is_ready, seconds=120)
        return log.read_text()


def _shell(code):
    return ["bash", "-euo", "pipefail", "-c", code]
