"""What differs between scikit-learn 1.2 and 1.6 or later."""

from typing import Any

from sklearn.utils import validation


def check_feature_names(model: Any, X: Any) -> None:
    """Refuse, or warn of, columns other than those that were fitted."""
    if hasattr(validation, "validate_data"):
        validation.validate_data(model, X, reset=False, skip_check_array=True)
    else:
        model._check_feature_names(X, reset=False)
        model._check_n_features(X, reset=False)


class Tags:
    """Declares `missing` and `_poor_score` to either generation's tag system."""

    missing: str
    _poor_score = False

    def _more_tags(self) -> dict[str, bool]:
        return {"allow_nan": self.missing == "mean", "poor_score": self._poor_score}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()  # type: ignore[misc]
        tags.input_tags.allow_nan = self.missing == "mean"
        tags.regressor_tags.poor_score = self._poor_score
        return tags
