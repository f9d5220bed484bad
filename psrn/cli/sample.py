"""`psrn sample`."""

import sys

import click
import numpy as np

from bernoulli.sources.bits import as_bits
from intervals.numbers.text import integer_text
from intervals.reals.real import unit_within
from psrn.cli.laws import build_law
from psrn.core import output


@click.command()
@click.argument("name", metavar="LAW")
@click.argument("settings", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("-n", "count", type=click.IntRange(0), default=1, help="How many values.")
@click.option("--tolerance", help="Print decimals at most this far from the exact draws.")
@click.option("--seed", type=click.IntRange(0), help="Repeat a run. Without it, bits are secret.")
@click.option("--method", help="The algorithm. All give the same law.")
def sample(
    name: str,
    settings: tuple[str, ...],
    count: int,
    tolerance: str | None,
    seed: int | None,
    method: str | None,
) -> None:
    """Print exact draws from LAW, one a line: by default, each as its nearest float.

    A vector is one line. Write a list as 1,2,3 and a matrix as "1,0;0,1".

    For example: psrn sample normal mu=1/3 -n 3 --tolerance 1e-50 --seed 1
    """
    law = build_law(name, settings)
    unit = None if tolerance is None else unit_within(tolerance, "tolerance")
    rounding: output.Output
    if isinstance(law._output(None, None, None), output.Integers):
        rounding = output.Integers(object)
    elif unit is None:
        rounding = output.Floats()
    else:
        rounding = output.Objects(lambda x: output.decimal_within(x, unit))
    for block in law._blocks(count, as_bits(seed), method):
        values = np.empty(len(block), rounding.dtype)
        rounding.fill(block, values)
        lines = [integer_text(x) if isinstance(x, int) else str(x) for x in values.tolist()]
        if law._shape:
            lines = [" ".join(row) for row in np.reshape(lines, (-1, *law._shape)).tolist()]
        sys.stdout.write("\n".join(lines) + "\n")
