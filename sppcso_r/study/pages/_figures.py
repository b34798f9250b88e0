"""The figures of the studies, drawn from stored records alone."""

import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from ...core._shrinkage import liu_factors, ridge_factors, sppcr_factors
from ...plots._style import BLUE, GREY, ORANGE
from ...report._templates import png
from ..run._designs import SETTINGS, THEORY_DESIGNS, THEORY_SIZES
from ..run._theory import THEORY_METHODS
from ._results import Results, published_cells

_GREEN = "#009e73"
_COLOURS = {
    "SPPCSO": ORANGE,
    "SPPCSO-default": _GREEN,
    "Relaxed": "#cc79a7",
    "Concave": BLUE,
    "Auto": "#56b4e9",
}


def radar(results: Results, study: str, methods: list[str]) -> bytes:
    """A chart for each method, with a spoke for each rate in each setting."""
    spokes = [(s, rate) for rate in ("tpr", "tnr", "tmr") for s in SETTINGS[study]]
    names = [f"{rate.upper()}\n{setting}" for setting, rate in spokes]
    names = [name.replace("sigma", "σ").replace("rho", "ρ") for name in names]
    angles = np.linspace(0, 2 * np.pi, len(spokes) + 1)
    ours = results.cells.set_index(["study", "setting", "method", "metric"])["ours"]
    columns = min(len(methods), 4)
    rows = -(-len(methods) // columns)
    figure = Figure(figsize=(2.7 * columns, 2.9 * rows), layout="constrained")
    for i, method in enumerate(methods, 1):
        ax = figure.add_subplot(rows, columns, i, projection="polar")
        keys = [(study, s, method, rate) for s, rate in spokes + spokes[:1]]
        ax.fill(angles, ours[keys], color=BLUE, alpha=0.15)
        ax.plot(angles, ours[keys].to_numpy(), color=BLUE)
        printed = [published_cells()[key].value for key in keys]
        ax.plot(angles, printed, color=ORANGE, linestyle="--")
        ax.set(theta_offset=np.pi / 2, theta_direction=-1, ylim=(-0.15, 1.05))
        ax.set_xticks(angles[:-1], names, fontsize=8)
        ax.set_yticks([0, 0.5, 1], ["0", "0.5", "1"], fontsize=7, color="#555")
        ax.set_title(method, fontweight="bold", fontsize=11)
        ax.tick_params(axis="x", pad=6)
        ax.spines["polar"].set_visible(False)
    return _render(figure)


def boxes(results: Results, metric: str, label: str, scale: str) -> bytes:
    """The rat study's splits, with the published means."""
    figure, (ax,) = _panels(1, width=9)
    methods = results.plan.methods_of("rat")
    for i, method in enumerate(methods):
        values = results.values("rat", "", results.plan.fit_of("rat", method), metric)
        values = values[~np.isnan(values)]
        if len(values):
            ax.boxplot(values, positions=[i], widths=0.5, medianprops={"color": "k"})
            ax.plot(i, values.mean(), "o", color=BLUE, label="our mean", zorder=3)
        if printed := published_cells().get(("rat", "", method, metric)):
            ax.plot(i, printed.value, "D", color=ORANGE, label="published mean")
    ax.set_xticks(range(len(methods)), [name.replace("-", "\n") for name in methods])
    ax.set(ylabel=label, yscale=scale)
    if scale == "symlog":
        highest = ax.dataLim.y1
        ax.set_yticks([0, 1, 3, 10, 30, 100, 300, 1000, 3000])
        ax.set_ylim(-0.2, 1.5 * max(highest, 1))
        ax.yaxis.set_major_formatter("{x:g}")
    handles, labels = ax.get_legend_handles_labels()
    once = dict(zip(labels, handles))
    ax.legend(once.values(), once, frameon=False, loc=(0, 1.01), ncol=2)
    return _render(figure)


def solution_path(record: dict[str, Any]) -> bytes:
    figure, (ax,) = _panels(1)
    curves = record["curves"]
    for kind, colour in (("others", GREY), ("signals", BLUE)):
        for i, line in enumerate(curves[kind]):
            label = None if i else f"{len(curves[kind])} {kind}"
            ax.plot(curves["lambdas"], line, color=colour, linewidth=1, label=label)
    ax.axvline(record["lam"], color=ORANGE, linestyle="--", label="chosen lam")
    ax.set(xscale="log", xlabel="lam", ylabel="coefficient")
    ax.legend(frameon=False, loc="center left")
    return _render(figure)


def cv_curve(record: dict[str, Any], along: str) -> bytes:
    """The error along lam at the chosen theta, or along theta at its best lam."""
    figure, (ax,) = _panels(1)
    grid = pd.DataFrame(record["curves"]["grid"])
    if along == "lam":
        points = grid[grid["theta"] == record["theta"]].sort_values("lam")
        ax.set(xscale="log", xlabel="lam")
    else:
        points = grid.loc[grid.groupby("theta")["mean_mse"].idxmin()]
        ax.set(xlabel="θ")
    x, mean, se = (points[name].to_numpy() for name in (along, "mean_mse", "se_mse"))
    ax.fill_between(x, mean - se, mean + se, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(x, mean, ".-", color=BLUE, label="mean ± one standard error")
    ax.axvline(record[along], color=ORANGE, linestyle="--", label="chosen")
    ax.set(yscale="log" if mean.max() > 20 * mean.min() else "linear")
    ax.set(ylabel="cross-validated mean squared error")
    ax.legend(frameon=False, loc=(0, 1.01), ncol=2)
    return _render(figure)


def shrinkage_factors() -> bytes:
    """The three formulas of the paper's Table 1."""
    figure, panels = _panels(3)
    d = np.linspace(0, 5, 501)
    for ax, c in zip(panels, (0.1, 0.5, 0.9)):
        ax.plot(d, ridge_factors(d, c), color=BLUE, linestyle="--", label="Ridge")
        ax.plot(d, liu_factors(d, c, 1), color=_GREEN, linestyle=":", label="Liu")
        ax.plot(d, sppcr_factors(d, c, 1), color=ORANGE, label="SPPCR")
        ax.set(title=f"k = h = θ = {c}", xlabel="eigenvalue d", ylim=(0, 1.02))
    panels[0].set(ylabel="shrinkage factor")
    panels[0].legend(frameon=False)
    return _render(figure)


def growth(results: Results, x: str, y: str) -> bytes:
    """A panel for each design of the theory study; `x` is "rate" or "n"."""
    figure, panels = _panels(len(THEORY_DESIGNS))
    for ax, design in zip(panels, THEORY_DESIGNS):
        keys = [("theory", f"{design}; n={n}") for n in THEORY_SIZES]
        styles = zip(THEORY_METHODS, (ORANGE, _GREEN, BLUE), ("o-", "s-", ".--"))
        for method, colour, style in styles:
            xs, ys = (
                [results.values(*key, method, name).mean() for key in keys]
                for name in (x, y)
            )
            ax.plot(THEORY_SIZES if x == "n" else xs, ys, style, c=colour, label=method)
        ax.set(title=design)
        if x == "n":
            ax.set(xscale="log", xlabel="n", ylim=(-0.03, 1.03))
            ax.set_xticks(THEORY_SIZES, THEORY_SIZES)
            ax.minorticks_off()
        else:
            ax.set(xlabel="√(q log p / n)", xlim=(0, None), ylim=(0, None))
    panels[0].set(
        ylabel="share of exact recoveries" if x == "n" else "estimation error"
    )
    panels[0].legend(frameon=False, fontsize="small")
    return _render(figure)


def other_designs(results: Results, study: str) -> bytes:
    """Each method's test error in each design that the paper left out."""
    figure, panels = _panels(len(SETTINGS[study]), width=2.9, height=3)
    cells = results.cells.query("study == @study and metric == 'prediction_error'")
    for ax, (setting, group) in zip(panels, cells.groupby("setting", sort=False)):
        colours = [_COLOURS.get(method, GREY) for method in group["method"]]
        places = np.arange(len(group))
        bars = ax.barh(places, group["ours"], color=colours)
        ax.bar_label(bars, fmt="%.2f", padding=3, fontsize=9)
        ax.set_yticks(places, group["method"] if ax is panels[0] else [""] * len(group))
        ax.set(title=setting, xlabel="test mean squared error")
        ax.margins(x=0.25)
        ax.invert_yaxis()
    return _render(figure)


def _panels(count: int, width: float = 0, height: float = 3.6) -> tuple[Any, Any]:
    width = width or (7 if count == 1 else 3.6)
    figure = Figure(figsize=(width * count, height), layout="constrained")
    panels = figure.subplots(1, count, squeeze=False)[0]
    for ax in panels:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _render(figure: Any) -> bytes:
    # A palette makes the file a third of the size. Pillow comes with matplotlib.
    image = Image.open(io.BytesIO(png(figure, dpi=95))).convert("RGB")
    buffer = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(buffer, "png", optimize=True)
    return buffer.getvalue()
