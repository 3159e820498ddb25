"""Where the `quadkeep` command starts."""

import sys
from contextlib import suppress
from pathlib import Path

from quadkeep.storage import memory


def run() -> None:
    if sys.argv[1:2] == ["serve"]:
        memory.restart_with_thread_caches()
        with suppress(OSError):  # After that restart, `top` and `pkill` would know it as Python.
            Path("/proc/self/comm").write_text("quadkeep")
    # Imported only now, so that a restart does not pay for it twice.
    from quadkeep.cli import main

    main()
