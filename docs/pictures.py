"""Draw the pictures of the README and the tutorials into docs/pictures/."""

import os
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from examples import DOCS, TUTORIALS, run_page
from PIL import Image

from sppcso_r import SPPCSOCV, datasets
from sppcso_r.baselines import LassoCV


def draw_groups(path: Path) -> None:
    """Show both methods' misses in the three groups of the paper's Example 2."""
    drawn = [datasets.make_example2(100, random_state=seed) for seed in range(10)]
    figure, axes = plt.subplots(
        1, 2, figsize=(8, 2.7), sharey=True, layout="constrained"
    )
    methods = [
        ("Lasso", LassoCV(), "#d55e00"),
        ("SPPCSO", SPPCSOCV.auto(), "#0072b2"),
    ]
    for ax, (name, model, colour) in zip(axes, methods):
        for X, y, truth in drawn:
            signals = np.flatnonzero(truth)
            misses = (model.fit(X, y).coef_ - truth)[signals]
            places = signals + signals // 5  # A gap follows each group.
            ax.plot(places, misses, ".", color=colour, alpha=0.6)
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set_xticks([2, 8, 14], ["group 1", "group 2", "group 3"])
        ax.tick_params(axis="x", length=0)
        ax.set_title(name, loc="left")
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel("estimate − true coefficient")
    figure.supxlabel("15 true predictors, in ten simulated data sets", size="medium")
    figure.savefig(path)


def main() -> None:
    plt.switch_backend("agg")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        draw_groups(Path("groups.png"))
        for page in TUTORIALS:
            run_page(page)
        for drawn in Path().glob("*.png"):
            # A palette makes the file a third of the size.
            small = Image.open(drawn).convert("RGB").quantize(128)
            small.save(DOCS / "pictures" / drawn.name, optimize=True)
        os.chdir(DOCS)  # Windows cannot delete the folder that a process is in.


if __name__ == "__main__":
    main()
