"""Fills the servers with the same catalogue."""

import json
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks import data
from benchmarks.rivals import TURTLE
from benchmarks.servers import BIN, PASSWORD, Server
from benchmarks.timing import Timing, timed


def set_up(server: Server, ontologies: Path) -> None:
    admin = server.client("admin")
    for file in sorted(ontologies.iterdir()):
        admin.send("PUT", f"/ontologies/{file.stem}", file.read_bytes())
    admin.send("PUT", "/ontologies/bench", data.ONTOLOGY.encode(), TURTLE)
    admin.send("PUT", "/shapes/bench?strict=true", data.SHAPES.encode(), TURTLE)
    for number in range(data.WORKSPACES):
        admin.send("PUT", f"/admin/workspaces/{data.workspace(number)}", b'{"public": true}')
    for role in ("reader", "editor"):
        admin.send("PUT", f"/admin/users/{role}", json.dumps({"password": PASSWORD, "roles": {"*": role}}).encode())
    try:
        admin.send("POST", "/update", data.triples(0).replace('"P-0"', '"wrong"').encode(), TURTLE)
    except RuntimeError as refusal:
        if "422" in str(refusal):
            return
    raise RuntimeError("The shape is not applied, so the figures would mean nothing.")


def import_released(server: Server, size: int) -> Timing:
    """One import for each workspace."""
    admin = server.client("admin")
    shares = [range(first, size, data.WORKSPACES) for first in range(data.WORKSPACES)]
    bodies = {data.workspace(share[0]): "".join(map(data.triples, share)).encode() for share in shares}
    return timed(
        lambda: [
            admin.send("POST", f"/import?status=released&workspace={name}", body, TURTLE)
            for name, body in bodies.items()
        ]
    )


def write_quads(file: Path, size: int) -> None:
    with file.open("w") as output:
        output.writelines(map(data.quads, range(size)))


def bulk_load(folder: Path, quads: Path) -> Timing:
    folder.mkdir()
    command = [str(BIN / "oxigraph"), "load", "--location", str(folder / "data"), "--file", str(quads)]
    timing = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    subprocess.run([command[0], "optimize", *command[2:4]], check=True, capture_output=True)
    return timing


def wait_until_quiet(ours: Server, *others: Server) -> None:
    """Compaction and indexing go on after a load, and would be charged to whatever is timed next."""
    ours.client().send("GET", "/search?q=anything")
    deadline = time.monotonic() + 600
    for server in (ours, *others):
        while _is_busy(server) and time.monotonic() < deadline:
            pass


def _is_busy(server: Server) -> bool:
    def seconds() -> float:
        with suppress(psutil.Error):
            return sum(sum(process.cpu_times()[:2]) for process in (server.process, *server.process.children()))
        return 0

    before = seconds()
    time.sleep(0.5)
    return abs(seconds() - before) > 0.05


def megabytes_in(folder: Path) -> float:
    """Checkpoints are hard links, and count once."""
    stats = [path.stat() for path in folder.rglob("*") if path.is_file()]
    size_by_inode = {stat.st_ino: stat.st_size for stat in stats}
    return sum(size_by_inode.values()) / 2**20
