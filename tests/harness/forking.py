"""Runs the `quadkeep` command in a fork of a process that has imported it, which saves a second of each start."""

import multiprocessing
import os
import subprocess
import sys

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["quadkeep.cli", "quadkeep.services.demo", "quadkeep.web.server.serving", "pytest"])


class Forked:
    """Has the part of `subprocess.Popen` that a `Server` uses."""

    def __init__(self, arguments, environment):
        reading, writing = _FORKS.Pipe(duplex=False)
        with reading, writing:
            self._process = _FORKS.Process(target=_run, args=(arguments, environment, writing), daemon=True)
            self._process.start()
            self.stdout = os.fdopen(os.dup(reading.fileno()))
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def wait(self, timeout):
        self._process.join(timeout)
        if self._process.exitcode is None:
            raise subprocess.TimeoutExpired("quadkeep", timeout)


def _run(arguments, environment, output):
    from quadkeep.cli import main

    os.environ.clear()
    os.environ.update(environment)
    os.dup2(output.fileno(), sys.stdout.fileno())
    output.close()
    main(arguments)
