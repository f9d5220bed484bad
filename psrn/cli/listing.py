"""`psrn list`."""

import inspect

import click

from psrn.cli.laws import find_law, named_laws, parameters_of


@click.command("list")
@click.argument("name", metavar="[LAW]", required=False)
def list_laws(name: str | None) -> None:
    """Show every law with its parameters, or describe one."""
    if name is not None:
        click.echo(describe(name))
        return
    laws = named_laws()
    width = max(map(len, laws))
    for known in laws:
        click.echo(f"{known:<{width}}  {_settings(known)}".rstrip())


def describe(name: str) -> str:
    """The help for one law."""
    law = find_law(name)
    known = next(known for known, other in named_laws().items() if other is law)
    usage = " ".join(filter(None, ["Usage: psrn sample", known, _settings(known), "[OPTIONS]"]))
    return f"{usage}\n\n{inspect.getdoc(law)}\n\n`psrn sample --help` lists the options."


def _settings(name: str) -> str:
    """Each parameter: NAME=... if it is required, else in brackets with its default."""
    return " ".join(
        f"{key}=..."
        if p.default is p.empty
        else f"[{key}={'...' if p.default is None else p.default}]"
        for key, p in parameters_of(find_law(name)).items()
    )
