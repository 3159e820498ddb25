"""`quadkeep export`, `backup` and `restore`."""

import io
import json
import os
import shutil
import sys
import tarfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import click
import httpx

from quadkeep.cli.connection import connected
from quadkeep.cli.jobs import progress_bars, raise_for_problem
from quadkeep.cli.options import data_option, engine_options, json_option, settings_from, target_options
from quadkeep.errors import CannotStart, FolderInUse, Refusal

_FORMATS = {"trig": "application/trig", "nquads": "application/n-quads"}


@click.command()
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Where to write.  [default: standard output]",
)
@click.option(
    "--format", "format_", type=click.Choice(list(_FORMATS)), help="[default: nquads for a .nq file, else trig]"
)
@click.option("--view", type=click.Choice(["user", "published"]), default="user", show_default=True)
@click.option("--workspace", help="Only this workspace.")
@target_options
def export(
    output: Path | None, format_: str | None, view: str, workspace: str | None, as_json: bool, **options: Any
) -> None:
    """Write all that you may read as RDF, which `import --migrate` reads back."""
    if as_json and output is None:
        raise click.UsageError("--json needs --output, since the RDF would go to the same place.")
    if format_ is None:
        format_ = "nquads" if output and output.suffix == ".nq" else "trig"
    arguments = {"format": _FORMATS[format_], "view": view, "workspace": workspace, "earlier": "true"}
    with connected(**options) as client, client.stream("GET", "/export", params=arguments) as response:
        raise_for_problem(response)
        if output is None:
            sys.stdout.buffer.writelines(response.iter_bytes())
            return
        # An export that breaks off must not pass for a whole one.
        partial = output.with_name(f".{output.name}.partial")
        try:
            with partial.open("wb") as file:
                file.writelines(_download_with_progress(response, "Exporting bytes"))
            partial.replace(output)
        finally:
            partial.unlink(missing_ok=True)
    _done(as_json, f"Exported to {output}.", output=str(output), bytes=output.stat().st_size)


@click.command()
@click.argument("destination", type=click.Path(file_okay=False, path_type=Path))
@target_options
def backup(destination: Path, as_json: bool, **options: Any) -> None:
    """Write everything, with history, accounts and files, into a new folder."""
    from quadkeep.services.administration.backups import check_backup

    if destination.exists() and any(destination.iterdir()):
        raise click.ClickException(f"{destination} is not empty. Name a new folder.")
    destination.parent.mkdir(parents=True, exist_ok=True)
    partial = Path(mkdtemp(prefix=f"{destination.name}.partial-", dir=destination.parent))
    try:
        if not _copy_older_store(options, partial):
            with connected(**options) as client, client.stream("GET", "/admin/backup") as response:
                raise_for_problem(response)
                _unpack(_download_with_progress(response, "Copying bytes"), partial)
    except BaseException:
        shutil.rmtree(partial)
        raise
    try:
        files = check_backup(partial)
    except CannotStart as error:
        raise click.ClickException(f"{error} What was copied is in {partial}. Run `quadkeep verify`.") from None
    partial.replace(destination)
    os.sync()
    _done(as_json, f"Backed up to {destination}, with {files:,} files.", destination=str(destination), files=files)


@click.command()
@click.argument("source", type=click.Path(exists=True, file_okay=False, path_type=Path))
@data_option
@engine_options
@json_option
def restore(source: Path, as_json: bool, **options: Any) -> None:
    """Check a backup, and fill an empty data folder from it."""
    from quadkeep.services.administration.backups import restore as restoring

    settings = settings_from(**options)
    try:
        with progress_bars() as show:
            for step in restoring(source, settings):
                show(step.stage, step.done, step.total)
    except (CannotStart, Refusal, OSError) as error:
        raise click.ClickException(str(error)) from None
    _done(as_json, f"Restored into {settings.data}.", data=str(settings.data))


def _copy_older_store(options: Mapping[str, Any], target: Path) -> bool:
    """Whether it was one. The server that a command starts would upgrade it, and the backup is the only way back."""
    from quadkeep.services.administration.backups import backup_before_upgrade

    if options["url"]:
        return False
    settings = settings_from(data=options["data"], base_url=options["base_url"])
    if not settings.has_store:
        return False
    try:
        with backup_before_upgrade(settings) as pieces:
            if pieces:
                _unpack(_with_progress(pieces, "Copying bytes"), target)
            return pieces is not None
    except FolderInUse:
        return False
    except (CannotStart, Refusal, OSError) as error:
        raise click.ClickException(str(error)) from None


def _done(as_json: bool, message: str, **report: object) -> None:
    click.echo(json.dumps(report, indent=2) if as_json else message)


def _download_with_progress(response: httpx.Response, stage: str) -> Iterator[bytes]:
    return _with_progress(response.iter_bytes(2**20), stage)


def _with_progress(chunks: Iterator[bytes], stage: str) -> Iterator[bytes]:
    done = 0
    with progress_bars() as show:
        for chunk in chunks:
            done += len(chunk)
            show(stage, done, None)
            yield chunk


class _ChunkReader(io.RawIOBase):
    """Makes chunks of bytes readable as a file, which `tarfile` needs."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            self._rest = memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size] = self._rest[:size]
        self._rest = self._rest[size:]
        return size


def _unpack(chunks: Iterator[bytes], folder: Path) -> None:
    """Takes only the names that a backup has, so that a server cannot write elsewhere."""
    from quadkeep.services.administration.backups import is_part_of_backup

    try:
        with tarfile.open(fileobj=_ChunkReader(chunks), mode="r|", bufsize=2**20) as archive:
            for member in archive:
                if not (member.isfile() and is_part_of_backup(member.name)):
                    raise tarfile.TarError(f"it holds {member.name!r}")
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                with (folder / member.name).open("wb") as file:
                    shutil.copyfileobj(archive.extractfile(member) or io.BytesIO(), file, 2**20)
    except tarfile.TarError as error:
        raise click.ClickException(f"The server's answer is not a whole backup: {error}.") from None
