"""Figures. Each function draws on ``ax``, or on a new figure, and returns the axes."""

from ._binary import plot_calibration, plot_roc
from ._coefficients import plot_coefficients, plot_eigenvalues, plot_path
from ._cv import plot_cv, plot_panel
from ._held_out import plot_comparison, plot_predictions
from ._selection import plot_sets, plot_spectrum, plot_stability
from ._several import plot_effects
from ._survival import plot_survival

__all__ = [
    "plot_calibration",
    "plot_coefficients",
    "plot_comparison",
    "plot_cv",
    "plot_effects",
    "plot_eigenvalues",
    "plot_panel",
    "plot_path",
    "plot_predictions",
    "plot_roc",
    "plot_sets",
    "plot_spectrum",
    "plot_stability",
    "plot_survival",
]
