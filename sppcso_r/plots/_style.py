"""What all the plots share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.transforms import ScaledTranslation

from .._util._integers import check_count

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#9aa0a6"
# Without these, matplotlib reads a name that holds `$` as a formula.
PLAIN = {"parse_math": False, "usetex": False}
_NARROW = 6  # inches; a legend beside the axes would take half of such a figure
_LONGEST_OF_TWO = 28  # characters of a legend's names, if two fit side by side


def axes(ax: Any, n_rows: int | None = None) -> Any:
    """Return `ax`, or new axes that are tall enough for `n_rows` labels.

    Parameters
    ----------
    ax : matplotlib axes
        Where to draw. By default it is a new figure.
    """
    if ax is not None:
        return ax
    from matplotlib import pyplot

    height = 4.2 if n_rows is None else height_for(n_rows)
    ax = pyplot.subplots(figsize=(7, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def height_for(n_rows: int) -> float:
    """Return the inches that a figure with `n_rows` labelled rows needs."""
    return 1.3 + 0.22 * max(n_rows, 3)


def check_top(top: Any) -> int:
    return check_count("top", top, 1)


def fitted(model: object, attribute: str, needed: str) -> Any:
    """Return a fitted attribute, or say what the plot needs."""
    if not hasattr(model, attribute):
        raise ValueError(
            f"this plot needs {needed}; this {type(model).__name__} has no {attribute}."
        )
    return getattr(model, attribute)


def short(name: object, longest: int = 32) -> str:
    """Return a name on one line, keeping both ends of a long one."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    if len(text) <= longest:
        return text
    return f"{text[:longest - 12]}…{text[-11:]}"


def label_rows(ax: Any, names: Sequence[object]) -> None:
    """Name the rows 0, 1, ... from the top down."""
    ax.set_yticks(range(len(names)), [short(name) for name in names], **PLAIN)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def lam_axis(ax: Any, lambdas: Any) -> None:
    ax.set_xscale("log" if min(lambdas) > 0 else "linear")
    ax.set_xlabel("lam (larger: a stronger penalty)")


def legend(ax: Any, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Put a legend beside or below the axes, where it hides no data."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    if ax.figure.bbox.width < _NARROW * ax.figure.dpi:
        under_label = ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
        columns = 1 if max(map(len, names), default=0) > _LONGEST_OF_TWO else 2
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": columns}
        place.update(bbox_transform=ax.transAxes + under_label, columnspacing=1)
    # Named afterwards: matplotlib drops a label that starts with an underscore.
    box = ax.legend(
        handles, ["-"] * len(handles), frameon=False, fontsize="small", **place
    )
    for text, name in zip(box.get_texts(), names):
        text.set(text=name, **PLAIN)


def say(ax: Any, text: str) -> None:
    """Explain why the axes are empty."""
    ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes)


def title(ax: Any, text: str) -> None:
    ax.set_title(text, loc="left", fontsize="medium", **PLAIN)
