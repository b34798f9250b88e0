"""Explain a fitted model in plain words: as one page, or as text for a terminal."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from .._util._terminal import aligned, printable
from ..core._certificate import KKT_TOLERANCE
from ..evaluation._evidence import Evidence
from ._errors import Errors
from ._selection import Selection
from ._templates import draw, macros, number, render

_MOST_LISTED = 500
_SHOWN = 10
_WIDTH = 88


def report_page(
    evidence: Evidence, notes: Sequence[str] = (), command: str = ""
) -> str:
    """Return the HTML. `notes` say where the data came from; `command` repeats it."""
    return render(
        "report.html",
        **_findings(evidence),
        notes=notes,
        command=command,
        most_listed=_MOST_LISTED,
    )


def _findings(evidence: Evidence) -> dict[str, Any]:
    """All that the templates may speak of."""
    (y, family), weights = evidence.response, evidence.weights
    y = y if weights is None else y[weights > 0]
    found = {
        "n_rows": len(y),
        "evidence": evidence,
        "model": evidence.model,
        "method": evidence.method,
        "stability": evidence.stability,
        "covariates": evidence.covariates,
        "unit": "row" if evidence.n_groups is None else "group",
        "selection": Selection(evidence),
        "errors": evidence.held_out and Errors(evidence, evidence.held_out),
        "certified": KKT_TOLERANCE,
        "family": family,
        "sizes": [np.count_nonzero(rows) for rows in family.needed_rows(y).values()],
        "draw": draw,
    }
    return {**found, "words": macros(f"families/{family.name}.html", **found)}


def terminal_summary(evidence: Evidence) -> str:
    """Return the verdicts and the ten leading sets, without a final line end."""
    found = _findings(evidence)

    def verdict(name: str) -> list[str]:
        html = render(f"verdicts/{name}.html", **found)
        texts = [printable(Markup(part).striptags()) for part in html.split("</p>")]
        return [textwrap.fill(text, _WIDTH, break_on_hyphens=False) for text in texts]

    parts = [
        *verdict("better_rival"),
        *verdict("selection"),
        *verdict("leading"),
        _leading_sets(found["selection"], evidence.stability is not None),
        *verdict("error"),
        *verdict("cautions"),
    ]
    return "\n\n".join(part for part in parts if part)


def _leading_sets(selection: Any, was_refitted: bool) -> str:
    shown, n_rest = selection.sets[:_SHOWN], len(selection.sets[_SHOWN:])
    if not shown:
        return ""
    columns = {"set" if selection.has_sets else "column": [str(s.name) for s in shown]}
    if selection.has_sets:
        columns["columns"] = [f"{len(s.members):,}" for s in shown]
    columns["effect"] = [number(s.effect, ".3g") for s in shown]
    if was_refitted:
        columns["in refits"] = [f"{s.frequency:.0%}" for s in shown]
    rows = [list(columns), *zip(*columns.values())]
    table = aligned(rows, flush_right=range(1, len(columns)))
    rest = f"and {n_rest:,} more, with smaller effects. " if n_rest else ""
    return f"{table}\n{rest}An effect is the SD of a part of the prediction."
