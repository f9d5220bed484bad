"""Output that appears whole or not at all."""

import contextlib
import os
import secrets
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import IO, Any


@contextlib.contextmanager
def whole_output(path: str | None) -> Iterator[IO[bytes]]:
    """A binary file whose bytes reach `path` only if the block ends without an exception.

    None or "-" is standard output. An older file at `path` stays until the new one is complete.
    """
    if path is None or path == "-":
        with _spooled(sys.stdout.buffer) as file:
            yield file
    elif os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
        with open(path, "wb") as device, _spooled(device) as file:
            yield file
    else:
        with on_interrupt(signal.default_int_handler), _replacing(path) as file:
            yield file


@contextlib.contextmanager
def on_interrupt(handler: Any) -> Iterator[None]:
    """Handle Ctrl-C this way for a while, unless it is being ignored."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        yield
        return
    before = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextlib.contextmanager
def _spooled(destination: IO[bytes]) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(1 << 22) as file:
        yield file
        file.seek(0)
        shutil.copyfileobj(file, destination)
        destination.flush()


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    target = os.path.realpath(path)  # write through a link, not over it
    draft = os.path.join(os.path.dirname(target), f".psrn-{secrets.token_hex(8)}.part")
    try:
        with open(draft, "xb") as file:
            if os.path.exists(target):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.filename == draft:
            raise OSError(f"cannot write {path}: {error.strerror}") from None
        raise
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
