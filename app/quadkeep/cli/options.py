"""The options that commands share, and the settings that follow from them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click
from pydantic import ValidationError

from quadkeep.settings import Settings

_Command = TypeVar("_Command", bound=Callable[..., Any])

data_option = click.option(
    "--data", type=click.Path(file_okay=False, path_type=Path), help="The data folder.  [default: quadkeep-data]"
)
files_argument = click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
base_url_option = click.option(
    "--base-url", metavar="URL", help="The start of the IRIs that a new store mints. It cannot be changed later."
)


def engine_options(command: _Command) -> _Command:
    for option in (
        click.option("--files", metavar="URL", help="Where files are kept, such as s3://bucket/prefix."),
        click.option("--store-update", metavar="URL", help="Its update endpoint, where that is another."),
        click.option("--store", metavar="URL", help="The query endpoint of an outside SPARQL engine."),
    ):
        command = option(command)
    return command


def target_options(command: _Command) -> _Command:
    """Where a command works: in a data folder, or on a server."""
    for option in (
        json_option,
        click.option("--key", envvar="QUADKEEP_KEY", show_envvar=True, help="A bearer key for --url."),
        click.option("--password", envvar="QUADKEEP_PASSWORD", show_envvar=True, help="Asked for if missing."),
        click.option("--user", envvar="QUADKEEP_USER", show_envvar=True, help="The user name for --url."),
        click.option("--url", metavar="URL", help="Work on this server instead of a data folder."),
        base_url_option,
        data_option,
    ):
        command = option(command)
    return command


def settings_from(**options: Any) -> Settings:
    """Options that were given beat the environment."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        faults = "; ".join(f"{fault['loc'][0]}: {fault['msg']}" for fault in error.errors())
        raise click.UsageError(f"A setting is wrong. {faults}.") from None
