"""The command's entry point, which turns every refusal into one line."""

import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from psrn.cli.files import on_interrupt
from psrn.cli.listing import list_laws
from psrn.cli.noise import noise
from psrn.cli.sample import sample
from psrn.cli.verify import verify


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="psrn-engine", prog_name="psrn")
def command() -> None:
    """Random sampling with no rounding error."""


command.add_command(list_laws)
command.add_command(noise)
command.add_command(sample)
command.add_command(verify)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command and exit: 0 on success, 2 for bad input, 130 on Ctrl-C."""
    try:
        # The default action ends the process at once, even inside a long call to C.
        with on_interrupt(signal.SIG_DFL), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: click.echo(f"psrn: {message}", err=True)
            status = _run(arguments)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        status = 0
    except click.ClickException as error:
        status = _refuse(error.format_message())
    except (click.Abort, KeyboardInterrupt):
        status = 130
    except BrokenPipeError:
        # Python flushes again at exit, so point the closed stream somewhere harmless.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    except (
        ValueError,
        TypeError,
        ArithmeticError,
        NotImplementedError,
        OSError,
        EOFError,
    ) as error:
        status = _refuse(str(error))
    sys.exit(status)


def _run(arguments: Sequence[str] | None) -> int | None:
    """As `command.main`, but leaving every exception to the caller."""
    try:
        with command.make_context(
            "psrn", list(sys.argv[1:] if arguments is None else arguments)
        ) as context:
            status: int | None = command.invoke(context)
            return status
    except click.exceptions.Exit as stop:
        return stop.exit_code


def _refuse(message: str) -> int:
    click.echo(f"psrn: {' '.join(message.split())}", err=True)
    return 2
