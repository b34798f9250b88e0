"""Workbooks, R files and the size limit."""

import datetime
import gzip
import re
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest

from sppcso_r import read_table
from sppcso_r.r.install._rscript import find_rscript
from sppcso_r.tables.dataset._dataset import read_dataset
from sppcso_r.tables.formats import _cells, _source

ROWS = [["sample", "y", "x"], ["a", 1.5, 0.125], ["b", -2, 1.234], ["c", 3, 4]]
EXPECTED = {"y": {"a": 1.5, "b": -2, "c": 3}, "x": {"a": 0.125, "b": 1.234, "c": 4}}


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def edited(path, old, new):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            book.writestr(name, part.replace(old, new))
    return path


def with_cell(value):
    return [*ROWS[:3], ["c", value, 4]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"data": ROWS},
        {"data": [["Eye study"], [], *([None, *row] for row in ROWS), [], ["A note"]]},
        {"about": [["Version", 2], ["By", "Kim"]], "data": ROWS, "empty": []},
        {"data": [[str(cell) for cell in row] for row in ROWS]},
        {"data": [ROWS[0], ["a", "1,5", 0.125], *ROWS[2:]]},
        {"data": [*ROWS, ["Total", "=SUM(B2:B4)", "=SUM(C2:C4)"]]},
    ],
)
def test_workbooks(tmp_path, sheets):
    assert read_table(workbook(tmp_path, **sheets)).to_dict() == EXPECTED


SETTINGS = [["Setting", "Value"], *([f"gain {n}", n] for n in range(12))]
PROSE = [["About"], *([f"Step {n}"] for n in range(5)), *([n] for n in range(12))]
CODEBOOK = [["name", "min", "max"], ["y", -2, 3], ["x", 0, 4], ["z", 0, 1]]


@pytest.mark.parametrize("other", [SETTINGS, PROSE, CODEBOOK])
def test_a_sheet_about_the_table_needs_no_choice(tmp_path, other):
    path = workbook(tmp_path, about=other, data=ROWS + ROWS[1:] * 2)
    assert read_dataset(path, "y").y.tolist() == [1.5, -2, 3] * 3
    if other is not CODEBOOK:
        assert read_table(path)["y"].tolist() == [1.5, -2, 3] * 3


def test_a_wrongly_declared_size_loses_no_rows(tmp_path):
    path = edited(workbook(tmp_path, data=ROWS), b'"A1:C4"', b'"A1:B2"')
    assert read_table(path).to_dict() == EXPECTED


def test_a_formula_gives_its_saved_value_or_an_error(tmp_path):
    path = workbook(tmp_path, data=with_cell("=1+2"))
    with pytest.raises(ValueError, match="row 4.*'y'.*formula without a value"):
        read_table(path)
    assert read_table(edited(path, b"</f>", b"</f><v>3</v>")).to_dict() == EXPECTED


def test_a_column_of_uncomputed_formulas_is_not_taken_for_names(tmp_path):
    path = workbook(tmp_path, data=[["f", "x"], ["=B2*2", 1], ["=B3*2", 2]])
    with pytest.raises(ValueError, match="formula without a value"):
        read_table(path)


def test_dates_are_never_numbers(tmp_path):
    date = datetime.datetime(2020, 3, 1)
    with pytest.raises(ValueError, match="row 4.*'y' holds '2020-03-01'"):
        read_table(workbook(tmp_path, data=with_cell(date)))
    table = read_table(workbook(tmp_path, data=[["y", date], [1, 2], [3, 4]]))
    assert table.columns.tolist() == ["y", "2020-03-01"]
    assert "MARCH1" in table.attrs["notes"][0]


def test_two_tables_need_a_choice(tmp_path):
    path = workbook(tmp_path, old=with_cell(9), new=ROWS)
    with pytest.raises(ValueError, match="'old', 'new'.*sheet="):
        read_table(path)
    with pytest.raises(ValueError, match="Did you mean 'new'"):
        read_table(path, sheet="neu")
    assert read_table(path, sheet="NEW").to_dict() == EXPECTED
    assert read_table(path, sheet=1).loc["c", "y"] == 9


def test_damaged_workbooks(tmp_path):
    path = edited(workbook(tmp_path, data=ROWS), b"</sheetData>", b"<")
    with pytest.raises(ValueError, match="damaged"):
        read_table(path)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(ValueError, match="damaged"):
        read_table(path)


R_FILES = """
frame <- data.frame(y = c(1.5, -2, 3), x = c(0.125, 1.234, 4), row.names = letters[1:3])
saveRDS(frame, "frame.rds")
saveRDS(as.matrix(frame), "matrix.rds", compress = "xz")
saveRDS(t(frame), "genes.rds", compress = FALSE)
saveRDS(data.frame(id = factor(letters[1:3]), frame, row.names = NULL), "column.rds")
seed <- 1
save(frame, seed, file = "one.rda", compress = "bzip2")
study <- list(y = frame$y, x = as.matrix(frame["x"]))
save(study, file = "list.rda")
other <- frame * 2
save(frame, other, file = "two.rda")
saveRDS(data.frame(n = c(1L, NA, 3L), b = c(NA, TRUE, FALSE), v = pi), "types.rds")
saveRDS(c(a = 1.5, b = -2), "vector.rds")
saveRDS(sum, "function.rds")
saveRDS(data.frame(y = 1:4, batch = factor(c(1, 1, 2, 2))), "factor.rds")
absent <- function(x, class, ...) {
  asS4(structure(x, class = structure(class, package = "NotInstalled"), ...))
}
blank <- function() getClass("S4")@prototype
eset <- absent(blank(), "ExpressionSet", assayData = new.env(), phenoData = 1)
dds <- absent(blank(), "DESeqDataSet", assays = 1, colData = 1)
counts <- absent(list(counts = t(frame), design = diag(2)), "DGEList")
nested <- list(fit = absent(blank(), "lmerMod"), frame = frame)
save(eset, frame, file = "s4.rda")
save(dds, file = "only-s4.rda")
saveRDS(eset, "s4.rds")
saveRDS(counts, "s4-list.rds")
saveRDS(nested, "s4-nested.rds")
write.csv(frame, "write.csv")
write.csv2(frame, "write2.csv")
write.table(frame, "write.txt")
"""


@pytest.fixture(scope="module")
def r_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    subprocess.run(
        [find_rscript(), "-"], input=R_FILES, text=True, cwd=folder, check=True
    )
    return folder


@pytest.mark.parametrize(
    "name, options",
    [
        ("frame.rds", {}),
        ("matrix.rds", {}),
        ("genes.rds", {"transpose": True}),
        ("column.rds", {}),
        ("one.rda", {}),
        ("list.rda", {}),
        ("two.rda", {"r_object": "frame"}),
        ("s4.rda", {}),
        ("s4-list.rds", {"r_object": "counts", "transpose": True}),
        ("s4-nested.rds", {}),
        ("write.csv", {}),
        ("write2.csv", {}),
        ("write.txt", {}),
    ],
)
def test_files_that_r_wrote(r_files, name, options):
    assert read_table(r_files / name, **options).to_dict() == EXPECTED


def test_r_types(r_files):
    expected = [[1, np.nan, np.pi], [np.nan, 1, np.pi], [3, 0, np.pi]]
    np.testing.assert_array_equal(read_table(r_files / "types.rds"), expected)
    vector = read_table(r_files / "vector.rds")
    assert vector.to_dict() == {"value": {"a": 1.5, "b": -2}}
    part = read_table(r_files / "list.rda", r_object="study$x")
    assert part.to_dict() == {"x": EXPECTED["x"]}


def test_the_levels_of_a_factor_are_text(r_files):
    assert read_table(r_files / "factor.rds")["batch"].tolist() == [*"1122"]


@pytest.mark.parametrize(
    "name, options, line",
    [
        ("s4.rds", {}, 'write.csv(Biobase::exprs(x), "values.csv")'),
        ("s4.rda", {"r_object": "eset"}, "Biobase::pData(eset)"),
        ("only-s4.rda", {}, "SummarizedExperiment::assay(dds)"),
    ],
)
def test_bioconductor_objects_get_the_line_that_exports_them(
    r_files, name, options, line
):
    with pytest.raises(ValueError, match=re.escape(line)):
        read_table(r_files / name, **options)
    assert "exprs(eset)" in " ".join(read_table(r_files / "s4.rda").attrs["notes"])


def test_r_files_without_one_table(r_files):
    with pytest.raises(ValueError, match="'frame', 'other'.*r_object="):
        read_table(r_files / "two.rda")
    with pytest.raises(ValueError, match="no matrix, data frame or vector"):
        read_table(r_files / "function.rds")
    (r_files / "cut.rds").write_bytes((r_files / "genes.rds").read_bytes()[:60])
    with pytest.raises(ValueError, match="cut short"):
        read_table(r_files / "cut.rds")


def refused_within(path, limit, megabytes):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"too large.*the limit is {limit}\\."):
            read_table(path)
        return tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize(
    "piece, limit",
    [
        (b"0," * 500_000 + b"0\n", "200,000,000 cells"),
        (b"0" * 10**6, "64,000,000 bytes"),
        (b"\n" * 10**6, "10,000,000 lines"),
    ],
)
def test_a_small_gzip_file_that_unpacks_past_the_limit(tmp_path, piece, limit):
    path = tmp_path / "large.csv.gz"
    path.write_bytes(gzip.compress(piece) * 5000)
    assert refused_within(path, limit, megabytes=20)


def test_too_much_text_is_refused_before_it_is_parsed(tmp_path):
    path = tmp_path / "words.csv.gz"
    path.write_bytes(gzip.compress(b"ab,cd,ef,gh\n" * 250_000) * 11)
    assert refused_within(path, "10,000,000 cells of text", megabytes=30)


def test_a_plain_file_past_the_limit(tmp_path):
    with open(tmp_path / "large.csv", "wb") as sparse:
        sparse.truncate(_source.MAX_BYTES + 1)
    assert refused_within(tmp_path / "large.csv", "4,000,000,000 bytes", megabytes=1)


@pytest.mark.slow
def test_workbooks_past_the_limit(tmp_path):
    path = edited(workbook(tmp_path, data=ROWS), b'"A1:C4"', b'"A1:XFD100000"')
    assert refused_within(path, "200,000,000 cells", megabytes=20)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        with book.open("xl/worksheets/sheet2.xml", "w") as part:
            part.writelines([b"<c><v>0</v></c>" * 100_000] * 170)
    with pytest.raises(ValueError, match="sheet2.xml.*limit is 250,000,000 bytes"):
        read_table(path)


@pytest.mark.parametrize("sep", ", ")
def test_the_limit_counts_cells(tmp_path, monkeypatch, sep):
    path = tmp_path / "table.txt"
    path.write_text("a,b\n1,2\n3,4\n5,6\n".replace(",", sep))
    monkeypatch.setattr(_source, "MAX_CELLS", 6)
    assert read_table(path).shape == (3, 2)
    monkeypatch.setattr(_source, "MAX_CELLS", 5)
    with pytest.raises(ValueError, match="too large"):
        read_table(path)


def test_the_limit_on_text_counts_neither_numbers_nor_gaps(tmp_path, monkeypatch):
    path = tmp_path / "table.txt"
    path.write_text("a,b,c\nx,1,NA\ny,2,3\nz,,4\n")
    monkeypatch.setattr(_cells, "MAX_TEXT_CELLS", 3)
    assert read_table(path).shape == (3, 2)
    monkeypatch.setattr(_cells, "MAX_TEXT_CELLS", 2)
    with pytest.raises(ValueError, match="the limit is 2 cells of text"):
        read_table(path)


CAPPED = """
import resource, sys
from sppcso_r import read_table
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 20_000_000,) * 2)
read_table(sys.argv[1])
"""


@pytest.mark.process
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_running_out_of_memory_says_what_was_needed(tmp_path):
    path = tmp_path / "table.csv.gz"
    header = ",".join(f"x{n}" for n in range(1000)).encode() + b"\n"
    rows = gzip.compress((b"1," * 999 + b"2\n") * 100)
    path.write_bytes(gzip.compress(header) + rows * 100)
    command = [sys.executable, "-c", CAPPED, path]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert "10,001,000 cells needs about 201 MB" in ended.stderr.splitlines()[-1]
