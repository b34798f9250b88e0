"""Fill the templates, and draw their pictures. Every value is escaped."""

import base64
import io
import math
import numbers
import textwrap
import warnings
from operator import attrgetter
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from .._util._terminal import printable
from ..evaluation.unseen._unseen import Unseen

_COLUMNS = 88
_WIDTH = 5  # inches: narrow, so that the labels can still be read on a phone


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(values)


def macros(template: str, **values: Any) -> Any:
    """The macros and variables that a template defines, given these values."""
    return _ENVIRONMENT.get_template(template).make_module(values)


def unseen_words(unseen: Unseen) -> Any:
    """The macros that show and explain predictions for rows that a model never saw."""
    return macros(
        f"unseen/{unseen.family.name}.html", unseen=unseen, **unseen._asdict()
    )


def as_text(html: str) -> list[str]:
    """Each paragraph, for a terminal."""
    texts = [printable(Markup(part).striptags()) for part in html.split("</p>")]
    return [textwrap.fill(text, _COLUMNS, break_on_hyphens=False) for text in texts]


def _moments(values: Any, weights: Any) -> tuple[float, float]:
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


def _readable(value: object) -> object:
    """Give integers commas, floats four digits, and missing values a dash."""
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    if isinstance(value, float):
        return number(value, ".4g")
    return "–" if value is None else value


def number(value: float, specification: str) -> str:
    """Apply one of Python's format specifications, as in `share | number(".0%")`."""
    if math.isnan(value):
        return "–"
    if specification.endswith("g") and 999.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"  # 12,345 reads better than 1.23e+04
    return format(value, specification)


def _exp(value: float) -> float:
    return math.exp(value) if value < 700 else math.inf


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.PackageLoader("sppcso_r.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    finalize=_readable,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(
    number=number, exp=_exp, counted=_count, base64=_base64, moments=_moments
)


def draw(
    plot: str, *values: Any, bars: int = 0, height: float = 4.4, **options: Any
) -> bytes:
    """Call a function of `plots` without pyplot, so that no figure is left open."""
    # Imported here, so that a verdict for the terminal does not wait for matplotlib.
    from matplotlib.figure import Figure

    from .. import plots
    from ..plots._style import height_for

    size = _WIDTH, height_for(bars) if bars else height
    figure = Figure(figsize=size, layout="constrained")
    ax = figure.subplots()
    ax.spines[["top", "right"]].set_visible(False)
    attrgetter(plot)(plots)(*values, ax=ax, **options)
    with warnings.catch_warnings():
        # The font lacks some scripts; the tables show those names in full.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently")
        return png(figure, dpi=150, box=None)


def png(figure: Any, dpi: int = 110, box: str | None = "tight") -> bytes:
    """A tight box costs a second drawing."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, bbox_inches=box)
    return buffer.getvalue()


_ENVIRONMENT.globals["draw"] = draw
