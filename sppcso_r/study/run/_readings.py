"""Other readings of the paper, tried where the protocol misses a published figure."""

from dataclasses import dataclass

from ._designs import SETTINGS

# A costly reading is fitted on the first runs only.
FEW_RUNS = 20

_EXAMPLE1 = tuple(("example1", setting) for setting in SETTINGS["example1"])
_EXAMPLES = _EXAMPLE1 + tuple(("example2", setting) for setting in SETTINGS["example2"])
_TWO = (("example1", "sigma=1"), ("example2", "rho=0.5"))
_RAT = (("rat", ""),)


@dataclass(frozen=True)
class Reading:
    """``fits`` maps a published method to the fit that stands in for it."""

    label: str
    fits: dict[str, str]
    settings: tuple[tuple[str, str], ...]
    few_runs: bool = False


def _rivals(label: str, suffix: str, *methods: str, few_runs: bool = False) -> Reading:
    fits = {method: method + suffix for method in methods}
    return Reading(label, fits, _EXAMPLES + _RAT, few_runs)


def _recovery(label: str, suffix: str, few_runs: bool = False) -> Reading:
    settings = _TWO if few_runs else _EXAMPLES
    return Reading(label, {"SPPCSO": f"SPPCSO{suffix}"}, settings, few_runs)


def _concave(label: str, suffix: str) -> Reading:
    fits = {method: method + suffix for method in ("MCP", "SCAD")}
    return Reading(label, fits, _EXAMPLE1, few_runs=bool(suffix))


def _lead(label: str, sppcso: str, lasso: str) -> Reading:
    return Reading(label, {"SPPCSO": f"SPPCSO{sppcso}", "Lasso": f"Lasso{lasso}"}, _RAT)


_COLD = _rivals("cold refit", "-cold", "MCP", "SCAD", "Mnet")
_D1 = _rivals("d = 1", "-d1", "SACE", "GSACE")
_D1_COLD = _rivals("d = 1, cold refit", "-d1-cold", "GSACE")
_REFITTED = dict.fromkeys(_COLD.fits, _COLD)
_AT_D1 = {"SACE": _D1, "GSACE": _D1_COLD}
# study -> method -> the reading that fills its rows in the paper's tables. On the rat
# data, d = 1 gives far smaller models than the published ones.
INFERRED = {
    "example1": _REFITTED | _AT_D1,
    "example2": _REFITTED | _AT_D1,
    "rat": _REFITTED,
}

READINGS = {
    "rivals": (
        _rivals("its class", "", "MCP", "SCAD", "Mnet", "SACE", "GSACE"),
        _COLD,
        _D1,
        _D1_COLD,
        _rivals("tuned d, cold refit", "-cold", "GSACE", few_runs=True),
    ),
    "recovery": (
        _recovery("the protocol", ""),
        _recovery("one-standard-error rule", "-1se"),
        _recovery("θ up to 0.9 only", "-theta0.9"),
        _recovery("lam down to 0.05 of the largest (picasso's default)", "-floor0.05"),
        _recovery("training on 200 rows", "-200rows", few_runs=True),
        _recovery('the text\'s eigenvalues (cutoff="gram")', "-gram", few_runs=True),
    ),
    "concave": (
        _concave("their classes: γ = 3 and 3.7", ""),
        _concave("γ = 8", "-gamma8"),
        _concave("γ = 20", "-gamma20"),
        _concave("γ tuned among the three", "-tuned"),
        _concave("picasso's MCP and SCAD at its defaults", "-picasso"),
    ),
    "lead": (
        _lead("the protocol", "", ""),
        _lead("the Lasso alone by the one-standard-error rule", "", "-1se"),
        _lead("both by the one-standard-error rule", "-1se", "-1se"),
        _lead("lam down to 0.05 of the largest", "-floor0.05", "-floor0.05"),
        _lead("test rows drawn anew from all 120", "-overlap", "-overlap"),
    ),
}
# The published cells on which each mismatch is judged.
READING_METRICS = {
    "rivals": (
        *("estimation_error", "estimation_error_sd"),
        *("prediction_error", "prediction_error_sd"),
        *("tpr", "tnr", "tmr", "train_mae", "test_mae", "nonzeros"),
    ),
    "recovery": ("tmr", "estimation_error"),
    "concave": ("estimation_error", "tpr"),
    "lead": ("test_mae", "nonzeros"),
}
