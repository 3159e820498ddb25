"""The `quadkeep` command and its subcommands, and the options, connection and output that they share."""

import click

from quadkeep import __version__
from quadkeep.cli.checking import validate, verify
from quadkeep.cli.data_out import backup, export, restore
from quadkeep.cli.importing import import_, migrate
from quadkeep.cli.schemas import ontology, shapes
from quadkeep.cli.serve import serve
from quadkeep.cli.users import user

_COMMANDS = [serve, ontology, shapes, user, import_, migrate, export, backup, restore, validate, verify]


@click.group(commands=_COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="quadkeep")
def main() -> None:
    """A repository for research resources that is RDF all the way down."""
