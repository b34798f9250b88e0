"""What the page says and shows about each study."""

from collections.abc import Callable

from . import _figures
from ._document import Alert, Block, Heading, Picture
from ._methods import PAPER_METHODS
from ._results import Results
from ._tables import cell_grid

_EXAMPLES = {
    "example1": ("Example 1", "Two independent AR(0.95) blocks of 15 and 585 columns"),
    "example2": (
        "Example 2",
        "Three groups of five nearly equal columns beside 585 AR(rho) columns",
    ),
}
_OTHER_DESIGNS = {
    "beyond": (
        "Beyond the paper",
        "Each design changes Example 1 with sigma = 1 in one way: 200 independent "
        "columns; coefficients of random sign; coefficients of 0.10 to 0.15; or noise "
        "from Student's t with 3 degrees of freedom, scaled to variance 1.",
    ),
    "signs": (
        "Random signs",
        "200 independent or AR(0.9) columns, of which the first 15 have coefficients "
        "of size 2 to 3 and of random sign; sigma = 1, 100 rows to train and 100 to "
        "test. These coefficients do not follow the leading components, so SPPCSO's "
        "penalty works against them.",
    ),
}
_TABLE_TITLES = ("estimation error", "prediction error", "selection")
_TABLE_NOTES = (
    "The Euclidean distance from the true coefficients.",
    "The published values match the test mean squared error (MSE), noise included. "
    "The last column is the text's formula, ‖X(b − β)‖²/n, on the test rows.",
    "TPR is the share of signals selected, TNR the share of other columns left out, "
    "and TMR the share of runs with exactly the right columns.",
)


def _inferred_note(results: Results, study: str) -> list[Block]:
    inferred = results.plan.inferred(study)
    rows = [f"{method} ({reading.label})" for method, reading in inferred.items()]
    opening = "These rows follow readings inferred from the published figures"
    return [f"{opening}: {', '.join(rows)}."] if rows else []


def _example(results: Results, study: str) -> list[Block]:
    title, design = _EXAMPLES[study]
    blocks: list[Block] = [
        Heading(title),
        f"{design}; 100 rows to train and 100 to test. SPPCSO is the paper's tuning, "
        "SPPCSO-default is SPPCSOCV(), Relaxed is SPPCSOCV(relax=True), Concave is "
        "SPPCSOCV(concave=True), and -1se marks the one-standard-error rule.",
        *_inferred_note(results, study),
    ]
    tables = results.cells[results.cells["study"] == study].groupby("table")
    for (table, cells), name, note in zip(tables, _TABLE_TITLES, _TABLE_NOTES):
        grid = cell_grid(cells, ["setting", "method"])
        blocks += [Heading(f"Table {table}: {name}", 3), note, grid]
    if methods := [m for m in results.plan.methods_of(study) if m in PAPER_METHODS]:
        caption = (
            f"{title}: the three rates in each setting, ours (solid blue) and "
            "published (dashed orange). Further out is better."
        )
        chart = _figures.radar(results, study, methods)
        blocks.append(Picture(f"{study}_radar", chart, caption))
    return blocks


def _rat(results: Results, study: str) -> list[Block]:
    errors = _figures.boxes(results, "test_mae", "test mean absolute error", "linear")
    sizes = _figures.boxes(results, "nonzeros", "non-zero coefficients", "symlog")
    return [
        Heading("Rat eye data"),
        "TRIM32 against the 3,000 probes of highest variance, on random splits of 120 "
        "rats into 60 and 60. MAE is the mean absolute error. Standard errors are over "
        "splits of these same rats. The data are from Scheetz et al. (2006), PNAS "
        "103(39), as shipped in the R package RaSEn (Tian and Feng).",
        *_inferred_note(results, study),
        Heading("Table 8: errors and model sizes", 3),
        cell_grid(results.cells[results.cells["study"] == study], ["method"]),
        Picture("rat_error", errors, "Test error over the splits."),
        Picture("rat_nonzeros", sizes, "Model size over the splits, on a log scale."),
    ]


def _curves(results: Results, study: str) -> list[Block]:
    record = results.records[study, "sigma=1", "curves"][0]
    blocks: list[Block] = [Heading("Paths and tuning curves")]
    if "failure" in record:
        blocks.append(Alert(f"The fit failed: {record['failure']}"))
    else:
        path = _figures.solution_path(record)
        lam, theta = (_figures.cv_curve(record, along) for along in ("lam", "theta"))
        blocks += [
            "One draw of Example 1 with sigma = 1 and 100 rows, tuned as in the paper "
            f"but with lam down to 0.01. It chose lam = {record['lam']:.3g} and θ = "
            f"{record['theta']:g}. The paper finds lam near 0.04 and θ near 1, on data "
            "that it does not name, so these get no verdict.",
            Picture("solution_path", path, "Figure 1: the path at the chosen θ."),
            Picture("cv_lambda", lam, "Figure 2: the error at the chosen θ."),
            Picture("cv_theta", theta, "Figure 3: the error at each θ's best lam."),
        ]
    caption = (
        "Table 1's shrinkage factors: Ridge d/(d + k), Liu (d + h)/(d + 1), and SPPCR "
        "θd below d = 1 and (d − 1 + θ)/d above."
    )
    return [*blocks, Picture("shrinkage", _figures.shrinkage_factors(), caption)]


def _theory(results: Results, study: str) -> list[Block]:
    cells = results.cells[results.cells["study"] == study]

    def grid(pattern: str, se: bool = False) -> Block:
        chosen = cells[cells["metric"].str.contains(pattern)]
        return cell_grid(chosen, ["setting", "method"], se)

    error = _figures.growth(results, "rate", "estimation_error")
    recovery = _figures.growth(results, "n", "exact_signs")
    return [
        Heading("Theory"),
        "No tuning: lam = 3σ√(2 log p / n) as in Lemma 1, with θ = 0.99, σ = 1, p = "
        "600 and q = 15; Example 2 has rho = 0.5. The text's Z is cutoff=gram, and the "
        "tables' is cutoff=1.",
        Picture(
            "theory_error",
            error,
            "Theorem 1 bounds the error by a line through 0. n grows to the left.",
        ),
        Picture(
            "theory_recovery",
            recovery,
            "Theorem 2 says that the share of runs with every sign right tends to 1.",
        ),
        grid("error|exact", se=True),
        Heading("How often Lemma 1 applies", 3),
        "Shares of runs. Its conditions are ‖X′ε‖∞/n ≤ lam/2 (noise) and "
        "Λmax(Z′Z/n)‖β‖∞ ≤ lam/4 (penalty), with Z built on the true support S. Its "
        "proof also assumes that the Lasso finds S. It concludes that the L1 error "
        "off S is at most 7 times that on S.",
        grid("condition|support|cone"),
        Heading("How often Theorem 2 applies", 3),
        "C1, C3 and C4 hold by design. C2 asks that three eigenvalues stay between "
        "unnamed constants as n grows, so their means are shown. The proof needs six "
        "bad events to vanish: the noise, lam and Z terms must each stay below a third "
        "of every true coefficient (T1 to T3), and of lam off S (T4 to T6). Shown is "
        "the share of runs in which each bound holds.",
        grid("eigenvalue|bound"),
    ]


def _other_designs(results: Results, study: str) -> list[Block]:
    title, designs = _OTHER_DESIGNS[study]
    cells = results.cells[results.cells["study"] == study]
    caption = "Test error by design. The noise alone gives 1."
    return [
        Heading(title),
        f"{designs} The other methods are the classes in sppcso_r.baselines.",
        Picture(study, _figures.other_designs(results, study), caption),
        cell_grid(cells, ["setting", "method"]),
    ]


SECTIONS: dict[str, Callable[[Results, str], list[Block]]] = {
    "example1": _example,
    "example2": _example,
    "rat": _rat,
    "figures": _curves,
    "theory": _theory,
    "beyond": _other_designs,
    "signs": _other_designs,
}
