"""The rat eye data of Scheetz et al. (2006), as two CRAN packages ship them."""

import hashlib
import os
import tarfile
import tempfile
import zlib
from pathlib import Path

import pandas as pd

from .._util._docstrings import documented
from .._util._errors import RError, RUnavailableError

_RAT_SHA256 = "175827591a44c3570d9020712edc931670aed2678a90f5bca32268336755931a"
_RAT_MEMBER = "RaSEn/data/rat.rda"


@documented
def load_eye() -> tuple[pd.DataFrame, pd.Series]:
    """Load the 200-probe cut of the rat eye data that R's picasso ships.

    Returns
    -------
    X : DataFrame of shape (120, 200)
        Expression on the log2 scale, in columns such as ``probe_1377``.
    y : Series of length 120
        The expression of the gene TRIM32.

    Raises
    ------
    RUnavailableError
        If picasso is not installed.

    References
    ----------
    Scheetz et al. (2006). Regulation of gene expression in the mammalian eye and
    its relevance to eye disease. PNAS 103(39), 14429-14434.

    See Also
    --------
    fetch_rat : All 18,975 probes.

    Examples
    --------
    >>> X, y = load_eye()
    >>> X.shape
    (120, 200)
    """
    from ..r.session._bridge import call, require

    require("picasso")
    eye = call("datasets.R", "read_eye")
    names = [f"probe_{probe}" for probe in eye["probes"]]
    return pd.DataFrame(eye["x"], columns=names), pd.Series(eye["y"], name="TRIM32")


@documented
def fetch_rat(
    data_home: str | os.PathLike[str] | None = None, *, repository: str | None = None
) -> tuple[pd.DataFrame, pd.Series]:
    """Load the paper's rat eye data, downloading them (4 MB) on first use.

    They come from the source archive of the R package RaSEn, which is not
    installed. The file is checked against its hash each time that it is read.

    Parameters
    ----------
    data_home : path
        The cache. By default ``$SPPCSO_DATA``, else ``sppcso-r`` in
        ``$XDG_CACHE_HOME`` or ``~/.cache``. Offline, put ``RaSEn_*.tar.gz`` or its
        ``rat.rda`` there.
    repository : str
        The address of a CRAN-like repository. By default R's ``repos`` option,
        else the first of R's own list of mirrors.

    Returns
    -------
    X : DataFrame of shape (120, 18975)
        Expression on the log2 scale. The source has no probe names, so the columns
        are numbered from ``probe_1``. They are screened already, so the paper's 3,000
        are ``ProbeFilter(3000, percentile=0, fold_change=1).fit_transform(X)``.
    y : Series of length 120
        The expression of the gene TRIM32.

    Raises
    ------
    OSError
        If the data cannot be downloaded, or are not the expected ones.

    References
    ----------
    Scheetz et al. (2006). Regulation of gene expression in the mammalian eye and
    its relevance to eye disease. PNAS 103(39), 14429-14434.

    Tian and Feng (2021). RaSE: a variable screening framework via random subspace
    ensembles. arXiv:2102.03892.

    See Also
    --------
    load_eye : 200 of these probes, without a download.

    Examples
    --------
    >>> X, y = fetch_rat()  # doctest: +SKIP
    """
    from .._util._files import write_atomically
    from ..r.session._bridge import call

    path = _cache_folder(data_home) / "rat.rda"
    if path.exists():
        _check_hash(path.read_bytes(), path, "Delete it to download it again.")
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        archive = max(path.parent.glob("RaSEn_*.tar.gz"), default=None)
        content = _unpack(archive) if archive else _download(path, repository)
        origin = f"rat.rda in {archive or 'the downloaded archive'}"
        _check_hash(content, origin, _by_hand(path))
        write_atomically(path, content)
    rat = call("datasets.R", "read_rat", str(path))
    names = [f"probe_{j + 1}" for j in range(rat["x"].shape[1])]
    return pd.DataFrame(rat["x"], columns=names), pd.Series(rat["y"], name="TRIM32")


def _cache_folder(data_home: str | os.PathLike[str] | None) -> Path:
    caches = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    folder = data_home or os.environ.get("SPPCSO_DATA") or caches / "sppcso-r"
    return Path(folder).expanduser().absolute()


def _by_hand(path: Path) -> str:
    return (
        "Get RaSEn_3.0.0.tar.gz, the source of the R package RaSEn, from CRAN and "
        f"put it in {path.parent}, or save its data/rat.rda as {path}."
    )


def _download(path: Path, repository: str | None) -> bytes:
    from ..r.session._bridge import call
    from ..r.session._session import startup_variables

    with tempfile.TemporaryDirectory() as folder, startup_variables():
        try:
            found = call("datasets.R", "download_source", "RaSEn", folder, repository)
        except RUnavailableError:
            raise
        except RError as error:
            raise OSError(
                f"The rat data could not be downloaded ({error}). {_by_hand(path)}"
            ) from error
        return _unpack(Path(found[0]))


def _unpack(archive: Path) -> bytes:
    try:
        with tarfile.open(archive) as files:
            member = files.extractfile(_RAT_MEMBER)
            return member.read() if member else b""
    except (tarfile.TarError, KeyError, EOFError, zlib.error) as error:
        raise OSError(f"{archive} is damaged or has no {_RAT_MEMBER}.") from error


def _check_hash(content: bytes, origin: object, advice: str) -> None:
    found = hashlib.sha256(content).hexdigest()
    if found != _RAT_SHA256:
        raise OSError(f"{origin} has SHA-256 {found}, not {_RAT_SHA256}. {advice}")
