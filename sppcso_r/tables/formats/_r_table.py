"""Read the table in an .rds or .rda file."""

import re
import shutil
import tempfile
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..._util._errors import RError, RUnavailableError
from ...r._objects import from_r
from ...r.session._bridge import call
from .._names import listed, positions, quoted, suggestion
from .._options import ReadOptions
from .._table import Table
from ._frames import table_from_frame
from ._source import Format, check_cells

# Bioconductor's containers and their subclasses, each known by a slot.
_EXPORTS = {
    "assayData": ("Biobase::exprs({})", "Biobase::pData({})"),
    "assays": (
        "as.matrix(SummarizedExperiment::assay({}))",
        "SummarizedExperiment::colData({})",
    ),
}


def r_table(
    source: str, stream: IO[bytes], kind: Format, options: ReadOptions, notes: list[str]
) -> Table:
    """Return the file's table; its row names become a first column without a name."""
    with tempfile.TemporaryDirectory(prefix="sppcso-") as folder:
        # R needs a file, and the stream may be standard input.
        with open(Path(folder, "objects"), "wb") as copy:
            shutil.copyfileobj(stream, copy)
        try:
            found = call("tables.R", "read_tables", copy.name, kind == "rda", raw=True)
        except RUnavailableError:
            raise
        except RError as error:
            if re.search("cannot allocate|memory exhausted", str(error)):
                raise MemoryError from None
            raise ValueError(f"the file is damaged or cut short ({error})") from None
    entries = call("tables.R", "describe_tables", found)
    chosen = _choose(entries, options.r_object)
    notes += [_unread(entry) for entry in entries if "kind" in entry]
    if path := entries[chosen]["path"][0]:
        notes.append(f"Read the R object {quoted(path)}; --object chooses another.")
    check_cells(int(entries[chosen]["cells"][0]))
    parts = call("tables.R", "table_parts", found, chosen + 1, raw=True)
    frames, samples = [], None
    for number in range(1, int(call("tables.R", "part_count", parts)[0]) + 1):
        frame = from_r(call("tables.R", "part_values", parts, number, raw=True))
        frames.append(frame.reset_index(drop=True))
        samples = samples or call("tables.R", "part_samples", parts, number)
    if samples:
        frames.insert(0, pd.DataFrame({"": [name or "" for name in samples]}))
    return table_from_frame(source, pd.concat(frames, axis=1), options, notes)


def _unread(entry: dict[str, Any]) -> str:
    """Say what an S4 object is, and how R can export it."""
    path, slots = entry["path"][0], entry["slots"]
    name = path if re.fullmatch(r"[A-Za-z][\w.$]*", path) else "x"
    sentence = (
        f"{quoted(path) if path else 'Its object'} is of the S4 class "
        f"{quoted(entry['kind'][0])} and cannot be read here."
    )
    for slot, (values, samples) in _EXPORTS.items():
        # Seurat's objects have assays too.
        if slot in slots and {"phenoData", "colData"} & set(slots):
            return (
                f"{sentence} With it loaded in R as {name}, run: "
                f'write.csv({values.format(name)}, "values.csv"); '
                f'write.csv({samples.format(name)}, "samples.csv"). '
                "Then read values.csv with --transpose --response samples.csv."
            )
    return f"{sentence} In R, save its numbers with write.csv."


def _choose(entries: list[dict[str, Any]], name: str | None) -> int:
    paths = [entry["path"][0] for entry in entries]
    if name is not None:
        if not (found := positions(name, paths)):
            advice = suggestion(name, list(filter(None, paths)))
            raise ValueError(f"there is no table {quoted(name)}. {advice}")
        if "kind" in entries[found[0]]:
            raise ValueError(_unread(entries[found[0]]))
        return found[0]
    tables = [at for at, entry in enumerate(entries) if "kind" not in entry]
    if not tables:
        reasons = " ".join(map(_unread, entries))
        raise ValueError(reasons or "it holds no matrix, data frame or vector")
    if "" in paths:
        return paths.index("")
    outer = [at for at in tables if paths[at].rpartition("$")[0] not in paths]
    outer = [at for at in outer if not entries[at]["is_column"][0]] or outer
    if len(outer) != 1:
        names = listed(paths[at] for at in tables)
        raise ValueError(
            f"the objects {names} could each be the table; choose one with --object"
        )
    return outer[0]
