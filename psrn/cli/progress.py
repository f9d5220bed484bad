"""A progress bar for long runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[float, str], None]]:
    """Gives `show(share done, text)`. The bar is on standard error, if that is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda share, text: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        console.show_cursor()  # Ctrl-C ends the process with no chance to restore it
        task = bar.add_task("", total=1)
        yield lambda share, text: bar.update(task, completed=share, description=text)
