"""From what was asked for to the fits that it needs."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

from ...estimators._registry import METHODS
from ._designs import SETTINGS
from ._methods import MAIN_TUNINGS, OUR_TUNINGS, PAPER_METHODS
from ._readings import FEW_RUNS, INFERRED, READINGS, Reading
from ._theory import THEORY_METHODS

PUBLISHED_STUDIES = ("example1", "example2", "rat")
STUDIES = (*PUBLISHED_STUDIES, "figures", "theory", "beyond", "signs")
QUICK_RUNS = 2
_RUNS = dict.fromkeys(PUBLISHED_STUDIES, 100) | {
    "theory": 30,
    "beyond": 20,
    "signs": 50,
}
_IN_EXAMPLES = tuple(name for name in PAPER_METHODS + OUR_TUNINGS if name != "Auto")
_METHODS = {
    "example1": _IN_EXAMPLES,
    "example2": _IN_EXAMPLES,
    "rat": (*PAPER_METHODS, "SPPCSO-default", "Relaxed", "Concave"),
    "beyond": ("Lasso", "MCP", "Enet", *MAIN_TUNINGS),
    "signs": (*PAPER_METHODS, "SPPCSO-default", "Relaxed", "Concave"),
}
_FIXED_METHODS = {"figures": ("curves",), "theory": tuple(THEORY_METHODS)}
_CHOICES = tuple(dict.fromkeys([*PAPER_METHODS, *OUR_TUNINGS, *METHODS]))

RunKey = tuple[str, str, int]


@dataclass(frozen=True)
class Plan:
    """The studies, runs and methods that one command covers."""

    studies: tuple[str, ...]
    seed: int = 0
    quick: bool = False
    runs: int | None = None
    methods: tuple[str, ...] | None = None
    left_out: tuple[tuple[str, str], ...] = ()  # pairs of a study and a fit's name
    at_most: int | None = None  # runs

    def command(self) -> str:
        words = [
            "sppcso reproduce",
            "all" if len(self.studies) > 1 else self.studies[0],
        ]
        words += [f"--seed {self.seed}"] + ["--quick"] * self.quick
        words += [f"--runs {self.runs}"] if self.runs else []
        words += [f"--at-most {self.at_most}"] if self.at_most else []
        words += [f"--methods {','.join(self.methods)}"] if self.methods else []
        return " ".join(words)

    def n_runs(self, study: str) -> int:
        if study == "figures":
            return 1
        runs = self.runs or (QUICK_RUNS if self.quick else _RUNS[study])
        return min(runs, self.at_most or runs)

    def methods_of(self, study: str) -> tuple[str, ...]:
        methods = _FIXED_METHODS.get(study) or self.methods or _METHODS[study]
        return tuple(name for name in methods if (study, name) not in self.left_out)

    def inferred(self, study: str) -> dict[str, Reading]:
        """The methods whose rows in a study's tables follow an inferred reading."""
        return {
            method: reading
            for method, reading in INFERRED.get(study, {}).items()
            if method in self.methods_of(study)
            if (study, reading.fits[method]) not in self.left_out
        }

    def fit_of(self, study: str, method: str) -> str:
        """The name of the fit that fills a method's row in a study's tables."""
        reading = self.inferred(study).get(method)
        return reading.fits[method] if reading else method

    def readings(self, mismatch: str) -> list[tuple[Reading, str, str, str]]:
        """Each reading with a study, setting and published method that are covered."""
        return [
            (reading, study, setting, method)
            for reading in READINGS[mismatch]
            for study, setting in reading.settings
            for method in reading.fits
            if study in self.studies and method in self.methods_of(study)
            if (study, reading.fits[method]) not in self.left_out
        ]

    def fits(self) -> dict[RunKey, list[str]]:
        """The names of the fits that each run needs."""
        needed = {
            (study, setting, number): list(self.methods_of(study))
            for study in self.studies
            for setting in SETTINGS[study]
            for number in range(self.n_runs(study))
        }
        for mismatch in READINGS:
            for reading, study, setting, method in self.readings(mismatch):
                runs = self.n_runs(study)
                for number in range(min(runs, FEW_RUNS) if reading.few_runs else runs):
                    needed[study, setting, number].append(reading.fits[method])
        return {key: list(dict.fromkeys(names)) for key, names in needed.items()}

    def missing(
        self, stored: Container[tuple[str, str, int, str]]
    ) -> dict[RunKey, list[str]]:
        """The names of the fits that each unfinished run still needs."""
        return {
            key: lacking
            for key, names in self.fits().items()
            if (lacking := [name for name in names if (*key, name) not in stored])
        }

    def limited_to(self, available: Container[tuple[str, str]]) -> "Plan":
        """Leave out each study's other fits, except methods asked for by name."""
        absent = [
            (study, name)
            for (study, _, _), names in self.fits().items()
            for name in names
            if (study, name) not in available and name not in (self.methods or ())
        ]
        plan = replace(self, left_out=tuple(dict.fromkeys(absent)))
        return replace(plan, studies=tuple(filter(plan.methods_of, self.studies)))


def make_plan(
    study: str,
    seed: int,
    quick: bool,
    runs: int | None,
    methods: Sequence[str] | None,
    at_most: int | None = None,
) -> Plan:
    """Check what was asked for. Methods may be spelled in any case and order."""
    if study not in (*STUDIES, "all"):
        raise ValueError(f"no study {study!r}; choose from {', '.join(STUDIES)}, all")
    for flag, count in [("--runs", runs), ("--at-most", at_most)]:
        if count is not None and count < 1:
            raise ValueError(f"{flag} must be at least 1, not {count}")
    studies = STUDIES if study == "all" else (study,)
    if methods is None:
        return Plan(studies, seed, quick, runs, at_most=at_most)
    if study in _FIXED_METHODS:
        raise ValueError(f"the study {study} has its own methods; leave out --methods")
    asked = {name.strip().lower(): name for name in methods}
    chosen = tuple(name for name in _CHOICES if asked.pop(name.lower(), None))
    if asked or not chosen:
        unknown = ", ".join(map(repr, asked.values()))
        raise ValueError(f"no method {unknown}; choose from {', '.join(_CHOICES)}")
    return Plan(studies, seed, quick, runs, chosen, at_most=at_most)
