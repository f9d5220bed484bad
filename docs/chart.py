"""Draws docs/performance.svg from the first table of docs/performance.md."""

import re
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

PAGE = Path(__file__).with_name("performance.md")


def draw(path):
    table = PAGE.read_text().partition("## Batches")[2].split("\n\n")[1]
    rows = re.findall(r"^\| ([^|]+) \| ([\d.]+) \|", table, re.MULTILINE)[::-1]
    names, ratios = [name for name, _ in rows], [float(ratio) for _, ratio in rows]
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(names, ratios, color=["#4c78a8" if x <= 1 else "#c8553d" for x in ratios])
    axes.bar_label(bars, fmt="%.2f", padding=3)
    axes.axvline(1, color="gray", linewidth=1, zorder=0)
    axes.set_xlabel("our time over NumPy's, for ten million draws (less is better)")
    axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "psrn"}):
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    draw(PAGE.with_suffix(".svg"))
