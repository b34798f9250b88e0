"""Where the package's own files are, and writing files so that nothing is lost."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ._docstrings import documented

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Write all of `content` (text as UTF-8), or leave what was at `path` as it was."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    check_outputs([path])
    if _is_stream(path):
        # Renaming would replace the pipe or device itself.
        Path(path).write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    try:
        with open(draft, "xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def check_outputs(
    outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None] = ()
) -> None:
    """Raise unless every output can be written and is no input and no other output.

    Links are followed, None is skipped, and the input "-" is standard input.
    """
    taken = {_identity(0 if path == "-" else path): path for path in inputs if path}
    written: dict[object, FilePath] = {}
    for path in outputs:
        if path is None or _is_stream(path):
            continue
        _check_writable(os.fspath(path))
        identity = _identity(path)
        if identity in taken:
            name = "file" if taken[identity] == "-" else taken[identity]
            raise ValueError(
                f"writing {path} would overwrite the input {name}; choose another name"
            )
        if identity in written:
            raise ValueError(
                f"the outputs {written[identity]} and {path} are the same file; "
                "choose two names"
            )
        written[identity] = path


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".sppcso-{secrets.token_hex(8)}.tmp")


def _identity(path: FilePath | int) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return path if isinstance(path, int) else os.path.realpath(path)
    return status.st_dev, status.st_ino


def _is_stream(path: FilePath) -> bool:
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)


def _check_writable(path: str) -> None:
    if path in ("", "-"):
        raise ValueError(f"an output needs a file name, not {path!r}")
    target = Path(os.path.realpath(path))
    # This raises for a name that is too long, and for links that form a loop.
    with suppress(FileNotFoundError, NotADirectoryError):
        target.stat()
    if path.endswith(os.sep) or target.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder; name a file")
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"cannot write {path}: there is no folder {target.parent}"
        )
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"cannot write {path}: the file is read-only")
    # Not tempfile: on Windows it tries name after name in a folder it cannot write.
    trial = _draft_beside(target)
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from None


@documented
def r_script_path(name: str = "sppcso.R") -> Path:
    """Return the path of an R script that ships with the package.

    Parameters
    ----------
    name : str
        The default is the stand-alone R implementation, for R's ``source()``.
        ``"sppcso"`` is the folder of the same code as an R package.

    See Also
    --------
    load : Opens a fit that the script made.

    Examples
    --------
    >>> r_script_path().name
    'sppcso.R'
    """
    package = Path(__file__).resolve().parents[1]
    for folder in (package / "r_scripts", package.parent / "r_scripts"):
        for path in (folder / name, folder / "bridge" / name):
            if path.is_file() or (path / "DESCRIPTION").is_file():
                return path
    raise FileNotFoundError(f"sppcso-r ships no R script named {name!r}.")
