"""Figures. Each function draws on ``ax``, or on a new figure, and returns the axes."""

from ._assessment import plot_comparison, plot_predictions, plot_stability
from ._model import plot_coefficients, plot_cv, plot_eigenvalues, plot_path

__all__ = [
    "plot_coefficients",
    "plot_comparison",
    "plot_cv",
    "plot_eigenvalues",
    "plot_path",
    "plot_predictions",
    "plot_stability",
]
