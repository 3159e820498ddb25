"""The `quadkeep` command."""

import click

from quadkeep import __version__
from quadkeep.cli.checking import validate
from quadkeep.cli.importing import import_
from quadkeep.cli.serve import serve


@click.group(commands=[serve, import_, validate], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="quadkeep")
def main() -> None:
    """A repository for research resources that is RDF all the way down."""
