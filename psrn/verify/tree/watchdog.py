"""Interrupting a sampler that computes for ever without asking for a bit."""

from __future__ import annotations

import ctypes
import threading
import time
from typing import Self


class Stalled(BaseException):
    """Raised inside a call that has outlasted the watchdog's patience."""


class Watchdog:
    """Raises `Stalled` in the thread that made it, if one call lasts over `patience` seconds.

    A thread does this, since signals reach only the main thread and tracing is slow.
    """

    def __init__(self, patience: float) -> None:
        self._patience, self._thread = patience, ctypes.c_ulong(threading.get_ident())
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._call: object = None
        self.barked = False

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def guard(self, call: object) -> None:
        """Name the call that starts now, or None when it has ended."""
        with self._lock:
            self._call = call

    def _watch(self) -> None:
        last, since = None, 0.0
        while not self._closed.wait(self._patience / 8):
            # A busy machine is no fault of the sampler's, but sleeping must count for something.
            now = time.process_time() + time.monotonic() / 32
            with self._lock:
                if self._call is None or self._call is not last:
                    last, since = self._call, now
                elif now - since > self._patience:
                    self.barked = True
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        self._thread, ctypes.py_object(Stalled)
                    )
