"""A histogram of draws, under the true density."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from intervals import Real, UndecidedError
from psrn.core.law import Law

MOST_VALUES = 10**6
_BINS = 60


class Plot:
    """Keeps the first `MOST_VALUES` draws of a run, and draws them."""

    def __init__(self, law: Law, path: str, title: str) -> None:
        try:
            from matplotlib.backends.backend_agg import FigureCanvasAgg
        except ImportError:
            raise ValueError("--plot needs matplotlib: install the `plot` extra") from None
        self._form = os.path.splitext(path)[1][1:].lower()
        if self._form not in FigureCanvasAgg.get_supported_filetypes():
            raise ValueError("--plot needs a file name that ends in .png, .svg or .pdf")
        if law._shape:
            raise ValueError("--plot needs a law on numbers, not on vectors")
        self._law, self._title = law, title
        self._parts: list[NDArray[np.float64]] = []
        self._count = 0

    def add(self, values: NDArray[Any]) -> None:
        if self._count < MOST_VALUES:
            self._parts.append(values[: MOST_VALUES - self._count].astype(np.float64))
        self._count += len(values)

    def save(self, file: IO[bytes]) -> None:
        from matplotlib.figure import Figure

        values = np.concatenate([np.empty(0), *self._parts])
        if not np.isfinite(values).any():
            raise ValueError("--plot needs at least one value within the range of floats")
        discrete = hasattr(self._law, "pmf")
        edges = _edges(values[np.isfinite(values)], discrete)
        counts, _ = np.histogram(values, edges)
        heights = counts / len(values) / np.diff(edges)
        figure = Figure(figsize=(7, 4.2), dpi=130, layout="constrained")
        axes = figure.subplots()
        label = f"{'first ' * (self._count > len(values))}{len(values):,} draws"
        if outside := len(values) - counts.sum():
            label += f" ({outside:,} outside the plot)"
        axes.stairs(heights, edges, fill=True, color="#a9c6e2", label=label)
        points = np.linspace(edges[0], edges[-1], 302)[1:-1]
        points = np.unique(np.rint(points)) if discrete else points
        function = getattr(self._law, "pmf" if discrete else "pdf")
        curve = np.array([_height(function, x) for x in points.tolist()])
        if np.isfinite(curve).any():
            style = "o" if discrete and len(points) <= 2 * _BINS else "-"
            name = "true mass" if discrete else "true density"
            axes.plot(points, curve, style, color="#b2341f", markersize=3.5, label=name)
        top = min(max(heights.max(), np.nan_to_num(curve).max()), 1.5 * heights.max())
        axes.set(title=self._title, xlabel="value", ylim=(0, 1.25 * top))
        axes.set_ylabel("probability" if discrete else "density")
        if discrete:
            axes.locator_params(axis="x", integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="upper right")
        figure.savefig(file, format=self._form)


def _edges(values: NDArray[np.float64], discrete: bool) -> NDArray[np.float64]:
    """Bins over the bulk of the values, since a heavy tail would flatten the picture."""
    least, first, third, greatest = np.quantile(values, [0, 0.25, 0.75, 1], method="nearest")
    reach = 4 * (third - first) + 8 * discrete or greatest - least
    low, high = max(least, first - reach), min(greatest, third + reach)
    if discrete and max(-low, high) < 2**50:
        width = (high - low) // _BINS + 1
        bins: NDArray[np.float64] = np.arange(low - 0.5, high + width, width)
        return bins
    margin = 0 if high - low > 99 * np.spacing(abs(high)) else max(abs(high), 1) / 2
    return np.linspace(low - margin, high + margin, _BINS + 1)


def _height(function: Callable[[float], Real], x: float) -> float:
    """NaN, and so a gap, at a pole or where the law has no certified density."""
    try:
        return float(function(x))
    except (NotImplementedError, UndecidedError, ValueError, ZeroDivisionError):
        return np.nan
