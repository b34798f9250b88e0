"""The measured figures, as Markdown. Name parts to run those: run.py tuning large"""

import platform
import sys
import warnings

import binary
import concave
import cores
import families
import footprint
import intervals
import panels
import q_values
import reading
import real_data
import report
import search_margins
import search_quality
import several
import spectra
import speed
import stability_bound
import verdicts
from designs import sparse_model
from threadpoolctl import threadpool_limits

from sppcso_r import SPPCSOCV, baselines
from sppcso_r.r.session._bridge import versions

QUICK = {
    "tuning": speed.tuning,
    "options": speed.options,
    "logistic": speed.logistic,
    "paper": speed.paper,
    "scaling": speed.scaling,
    "command": speed.command,
    "reading": reading.main,
}
LONG = {
    "spectra": spectra.tuning,
    "report": report.report,
    "likelihoods": report.likelihoods,
    "peers": report.peers,
    "growth": report.growth,
    "r_package": speed.r_package,
    "large": speed.large,
    "sparse": speed.sparse,
    "rivals": speed.rivals,
    "memory": footprint.memory,
    "storage": footprint.storage,
    "release": footprint.release,
    "parallel": cores.main,
    "quality": search_quality.main,
    "margins": search_margins.main,
    "real": real_data.main,
    "several": several.main,
    "background": speed.background,
    "q_values": q_values.main,
    "panels": panels.main,
    "panel_speed": panels.speed,
    "concave": concave.main,
    "binary": binary.main,
    "family_speed": families.speed,
    "spells": families.spells,
    "family_quality": families.quality,
    "intervals": intervals.main,
    "verdicts": verdicts.main,
    "stability": stability_bound.main,
}

if __name__ == "__main__":
    parts = QUICK | LONG
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"No part {unknown.pop()!r}. Choose from: {', '.join(parts)}.")
    warnings.simplefilter("ignore")
    for warm in (SPPCSOCV(), baselines.LassoCV(), baselines.MCPCV()):
        warm.fit(*sparse_model(0, 50, 30, 0.5))
    print(platform.platform(), platform.python_version(), versions())
    with threadpool_limits(1):
        for part in sys.argv[1:] or QUICK:
            parts[part]()
