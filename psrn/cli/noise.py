"""`psrn noise`."""

from __future__ import annotations

import os
import warnings
from decimal import Context
from fractions import Fraction
from typing import IO, Any

import click

import psrn
from bernoulli import Bits
from intervals import exact
from psrn.cli.files import whole_output
from psrn.cli.tables.column import Column, Options

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option("--column", "name", required=True, metavar="NAME", help="The column to protect.")
@click.option("--epsilon", required=True, metavar="E", help="The bound on the loss of privacy.")
@click.option(
    "--delta", metavar="D", help="Use Gaussian noise, with this delta, not Laplace noise."
)
@click.option(
    "--sensitivity",
    required=True,
    metavar="S",
    help="How far one person can move the whole column: in the L1 norm, or with --delta the L2.",
)
@click.option("--integer", is_flag=True, help="The column holds integers, and so will the output.")
@click.option("-o", "--output", metavar="OUT", help="Write this file, not standard output.")
@click.option("--separator", metavar="CHAR", help="Between cells. By default, as in the header.")
@click.option(
    "--decimal",
    type=click.Choice(list(_MARKS)),
    metavar="point|comma",
    help="The decimal mark. By default a comma if the separator is ';', and otherwise a point.",
)
@click.option("--encoding", metavar="NAME", help="Needed only if the column cannot be found.")
@click.option("--missing", multiple=True, metavar="TEXT", help="Treat such a cell as blank.")
@click.option("--seed", type=click.IntRange(0), help="For tests: the output is then not private.")
def noise(
    file: IO[bytes],
    name: str,
    epsilon: str,
    delta: str | None,
    sensitivity: str,
    integer: bool,
    output: str | None,
    separator: str | None,
    decimal: str | None,
    encoding: str | None,
    missing: tuple[str, ...],
    seed: int | None,
) -> None:
    """Add differentially private noise to one column of a CSV file, or of standard input (-).

    All else is copied as it is. If a cell cannot be read, nothing is written.

    For example: psrn noise counts.csv --column visits --epsilon 1 --sensitivity 1 --integer
    """
    delta = delta if delta is not None and exact(delta, "delta") else None
    mechanism = _mechanism(epsilon, delta, sensitivity, integer)
    if not name.strip():
        raise ValueError("--column must not be blank")
    _refuse_overwriting(file, output)
    options = Options(
        encoding, _read_separator(separator), _MARKS.get(decimal or ""), missing, integer
    )
    column, bits = Column(file, name, options), None if seed is None else Bits(seed)
    with whole_output(output) as out, warnings.catch_warnings():
        warnings.simplefilter("ignore", psrn.privacy.PrivacyWarning)  # it is said below
        column.rewrite(lambda values: mechanism.release(values, rng=bits), out)

    norm = "L1" if delta is None else "L2"
    unprotected = "the title, other columns" if column.lines_above else "other columns"
    click.echo(
        f"Added {type(mechanism).__name__} noise of scale {_short(mechanism.scale)} to "
        f"{column.changed} cells of {name!r}, below the header on line {column.header_line}.\n"
        f"Guarantee: differential privacy with epsilon = {epsilon} and delta = {delta or 0}, "
        f"if one person moves the column by at most {sensitivity} in the {norm} norm.\n"
        f"Not protected: {unprotected}, blank cells and the number of rows.",
        err=True,
    )
    if column.total_line:
        click.echo(
            f"Warning: line {column.total_line} is labelled as a total. A person moves it as well "
            "as their own row, and --sensitivity must count both.",
            err=True,
        )
    if seed is not None:
        click.echo("Warning: anyone who knows or guesses --seed can remove the noise.", err=True)


def _mechanism(epsilon: str, delta: str | None, sensitivity: str, integer: bool) -> Any:
    """The flags alone choose it."""
    privacy = psrn.privacy
    if delta is None:
        laplace = privacy.DiscreteLaplace if integer else privacy.Laplace
        return laplace(epsilon=epsilon, sensitivity=sensitivity)
    gaussian = privacy.DiscreteGaussian if integer else privacy.Gaussian
    return gaussian(epsilon=epsilon, delta=delta, sensitivity=sensitivity)


def _short(x: Fraction) -> str:
    return f"{Context(prec=7).divide(x.numerator, x.denominator):g}"


def _read_separator(given: str | None) -> str | None:
    separator = _SEPARATORS.get(given or "", given)
    if separator is not None and (
        len(separator) != 1 or separator.isalnum() or separator in '"\r\n'
    ):
        raise ValueError(f"--separator must be one sign, such as ';', or 'tab', not {given!r}")
    return separator


def _refuse_overwriting(file: IO[bytes], output: str | None) -> None:
    try:
        same = output is not None and os.path.samestat(os.fstat(file.fileno()), os.stat(output))
    except OSError:  # the output is new, or the input is no file of the system's
        return
    if same:
        raise ValueError("-o names the input, whose true values would be lost; choose another file")
