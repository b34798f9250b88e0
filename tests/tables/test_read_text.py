"""Text files as people save them must give the clean table, or a clear refusal."""

import bz2
import gzip
import io
import lzma
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sppcso_r import read_table

CLEAN = "sample,y,Größe,x\nrat 1,1.5,-2.25,1030\nrat 2,0.5,1200.5,7\nrat 3,-4,3,2500\n"
SAMPLES = ["rat 1", "rat 2", "rat 3"]
VALUES = [[1.5, -2.25, 1030], [0.5, 1200.5, 7], [-4, 3, 2500]]
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
QUOTED = "\n".join('"' + '","'.join(r.split(",")) + '"' for r in CLEAN.splitlines())
SPACED = CLEAN.replace("rat ", '"rat_').replace(",", "  ").replace("_", " ")
for number in "123":
    SPACED = SPACED.replace(f"rat {number}", f'rat {number}"')

FORMS = {
    "plain": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "one cp1252 byte": CLEAN.encode().replace("ß".encode(), b"\xdf"),
    "decomposed accent": CLEAN.replace("ö", "o\u0308"),
    "no-break space": CLEAN.replace("rat ", "rat\xa0"),
    "nul": CLEAN.replace("rat 1", "rat 1\0"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": SPACED,
    "spaces and decimal commas": SPACED.replace(".", ","),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": QUOTED.replace(".", ","),
    "thousands points": GERMAN.replace("1200", "1.200").replace("1030", "1.030"),
    "thousands spaces": GERMAN.replace("1200", "1\xa0200").replace("1030", "1 030"),
    "thousands commas": QUOTED.replace("1200", "1,200").replace("2500", "2,500"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "exponent": CLEAN.replace("1030", "1.03E+03"),
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "quoted": QUOTED,
    "stray spaces": CLEAN.replace(",", " , "),
    "spaces before quotes": QUOTED.replace(",", ", "),
    "excel hint": "sep=;\n" + GERMAN,
    "title": "Eye study, 2006\n\n" + CLEAN,
    "padded title": "Eye study,,,\n,,,\n" + CLEAN,
    "title in spaces": "Eye study of rats\n\n" + SPACED,
    "details": "Operator,Kim\nSamples,3\n" + CLEAN,
    "comments": '# a, b, c, d\n# 5" disk,"x\n' + CLEAN + "# end\n",
    "header as comment": "# " + CLEAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "group names": "Details,Values,,\n" + CLEAN,
    "repeated group names": "info,info,genes,genes\n" + CLEAN,
    "units": f"{HEADER}\n,mg,cm,cm\n{BODY}",
    "distinct units": f"{HEADER}\nunit,mg,cm,%\n{BODY}",
    "totals": CLEAN + "Total,-2,1201.25,3537\nMean,-0.7,400.4,1179\n",
    "footnote": CLEAN + "\nMeasured twice\n",
    "empty rows": CLEAN.replace("\n", "\n\n  \n,,,\n"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "separator after data only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "separator after header only": f"{HEADER},\n{BODY}",
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "write.table": SPACED.replace("sample  ", ""),
    "write.table with tabs": CLEAN.replace("sample,", "").replace(",", "\t"),
    "write.csv": CLEAN.replace("sample", '""'),
    "row numbers and names": f",{HEADER}\n"
    + "".join(f"{n},{row}\n" for n, row in enumerate(BODY.splitlines())),
    "names last": "".join(
        ",".join(reversed(row.split(",", 1))) + "\n" for row in CLEAN.splitlines()
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data (β).csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(read, form):
    table = read(FORMS[form])
    assert table.columns.tolist() == ["y", "Größe", "x"]
    assert table.index.tolist() == SAMPLES
    assert table.to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    "form, said",
    [
        ("plain", "'sample' was taken for the sample names"),
        ("write.csv", "Column 1, which has no name, was taken"),
        ("cp1252", "Windows-1252: 'Größe'"),
        ("title", "Row 3 was taken for the header"),
        ("units", "Row 2 holds units"),
        ("totals", "Row 5 holds totals"),
        ("decimal commas", "Commas were read as decimal marks"),
        ("thousands commas", "'2,500' was read as 2500"),
    ],
)
def test_decisions_are_said(read, form, said):
    assert said in " ".join(read(FORMS[form]).attrs["notes"])


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        (HEADER, "no data below the header"),
        (BODY, "numbers such as '1.5' where the column names should be.*skip= 0"),
        (CLEAN.replace(",7", ""), "row 3 has 3 fields.* has 4"),
        (CLEAN[:-8], "row 4 has 2 fields"),
        (CLEAN[:-12], "row 4 has 1 field"),
        (CLEAN.replace("0.5,", "0,5,", 1), "row 3 has 5 fields"),
        (CLEAN.replace("rat 1", '"rat 1'), "line 2 opens a quotation mark"),
        (CLEAN.replace("rat 1", '"a').replace("rat 2", 'b"'), "opens a quotation"),
        (CLEAN.replace(",7", ",n.d."), r"row 3 \(sample 'rat 2'\), column 'x'.*'n.d.'"),
        (CLEAN.replace(",7", ",1_000"), "'1_000', which is not a number"),
        (CLEAN.replace(",7", ",TRUE"), "'TRUE', which is not a number"),
        (CLEAN.replace(",7", ",#DIV/0!"), "row 3.*'#DIV/0!'"),
        (CLEAN.replace(",7", ",-Inf"), "row 3.*not a finite number"),
        (CLEAN.replace("rat 1,1.5,-2.25,1030", "rat 1,-,-,-"), "row 2.*'-'"),
        ("a,b\n1.5,2\nabout 3,4\n2.5,1\n", "row 3, column 'a' holds 'about 3'"),
        ("a,b\nabout 3,4\n1.5,2\n2.5,1\n", "row 2, column 'a' holds 'about 3'"),
        ("a,b\n(1.5),2\n(2.5),4\n(3.5),1\n", r"column 'a' holds '\(1.5\)'"),
        ("a,b\n12%,2\n13%,4\n14%,1\n", "column 'a' holds '12%'"),
        ("a\tb\n1,234\t2\n5,678\t4\n", "decimal mark is in doubt.*decimal="),
        ("a;b\n1.234;2\n5.678;4\n", "'1.234' could have.*decimal="),
        ("a\tb\n1.25\t2\n1,234\t4\n1.75\t5\n", "row 3, column 'a' holds '1,234'"),
        ("a;b\n1,25;2,5\n1.5;4\n1,75;5\n", "row 3, column 'a' holds '1.5'"),
        ("a,b\n1,5,2\n2,5,3\n2,7,4\n", "row 2 has 3 fields"),
        ("a,b\n1.5,2,ok\n2.5,3,ok\n", "row 2 has 3 fields"),
        ("a\tb\n7.123\t8.456\n7.124\t1,5\n7.125\t9.001\n", "row 3.*'1,5'"),
        (b"a,\x81\n1,2\n", "code page with encoding="),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
        (b"\xd0\xcf\x11\xe0 old", r"\.xls"),
        (bytes(range(256)), "not a table"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content, options, expected",
    [
        ("a\tb\n1,234\t2\n", {"decimal": ","}, {"a": [1.234], "b": [2]}),
        ("a\tb\n1,234\t2\n", {"decimal": "."}, {"a": [1234], "b": [2]}),
        ("a;b\n1.234;2\n", {"decimal": ","}, {"a": [1234], "b": [2]}),
        ("a:b\n1:2\n", {"sep": ":"}, {"a": [1], "b": [2]}),
        (
            "вес,b\n1,2\n".encode("cp1251"),
            {"encoding": "cp1251"},
            {"вес": [1], "b": [2]},
        ),
        ("c,d\na,b\n1,2\n", {"skip": 1}, {"a": [1], "b": [2]}),
        ("2.5,1.5\n1,2\n", {"skip": 0}, {"2.5": [1], "1.5": [2]}),
        ("a,b,b\n1,?,2\n", {"drop": "B"}, {"a": [1]}),
        ("tag,a\n7,1\n", {"id_column": "tag"}, {"a": [1]}),
        ("body mass\n1,5\n2,5\n", {}, {"body mass": [1.5, 2.5]}),
        ("# a b\n1e0 2e0\n3e0 4e0\n", {}, {"a": [1, 3], "b": [2, 4]}),
        ("a,b\n1,TRUE\n2,FALSE\n", {}, {"a": [1, 2], "b": [1, 0]}),
        ("a,sex\n1,F\n2,F\n3,M\n", {}, {"a": [1, 2, 3], "sex": ["F", "F", "M"]}),
        ("ID2,BID\n1,5\n2,6\n", {}, {"ID2": [1, 2], "BID": [5, 6]}),
        ("a,b\n1,1\n2,1\n3,1\n4,2\n10,5\n", {}, {"a": [1, 2, 3, 4], "b": [1, 1, 1, 2]}),
    ],
)
def test_small_tables(read, content, options, expected):
    assert read(content, **options).to_dict("list") == expected


@pytest.mark.parametrize(
    "header, names",
    [
        ('""', ["1", "2", "3"]),
        ('""', ["17", "4", "9"]),
        ("Unnamed: 0", ["0", "1", "2"]),
        ("X", ["1", "2", "5"]),
        ("Patient ID", ["007", "010", "12345678901234567891"]),
        ("id", ["101", "102", "A7"]),
        ("well", ["1E5", "1F5", "2A1"]),
        ("tube", ["1_1", "1_2", "2_1"]),
        ("tube", ["1-1", "1-2", "2-1"]),
        ("initials", ["AB", "CD", "SD"]),
        ("sample", ["#1", "#2", "NA"]),
        ("sample", ["a", "a", "b"]),
    ],
)
def test_sample_names_keep_their_spelling_and_are_no_predictor(read, header, names):
    rows = [f"{name},{n}.5,{n}" for n, name in enumerate(names)]
    table = read("\n".join([f"{header},a,b", *rows]))
    assert table.index.tolist() == names
    assert table.to_dict("list") == {"a": [0.5, 1.5, 2.5], "b": [0, 1, 2]}


@pytest.mark.parametrize("word", ["", " ", "NA", "#N/A", "n/a", "NaN", "null", "."])
def test_missing_values(read, word):
    table = read(f"a,b\n{word},1\n2,{word}\n3,4\n")
    np.testing.assert_array_equal(table, [[np.nan, 1], [2, np.nan], [3, 4]])


GEO = """!Series_title\t"Eyes, of rats"
!Series_sample_id\t"GSM1 GSM2 GSM3 "

!Sample_title\t"a"\t"b"\t"c"
!Sample_data_row_count\t"3"\t"3"\t"3"
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"
1367452\t1.5\t2\t3
1367453\t4\tnull\t6
1367454\t7\t8\t9
!series_matrix_table_end
"""


def test_geo_series_matrix(read):
    table = read(gzip.compress(GEO.encode()), transpose=True)
    assert table.index.tolist() == ["GSM1", "GSM2", "GSM3"]
    assert table.columns.tolist() == ["1367452", "1367453", "1367454"]
    np.testing.assert_array_equal(table, [[1.5, 4, 7], [2, np.nan, 8], [3, 6, 9]])


def test_geo_series_matrix_without_its_end(read):
    with pytest.raises(ValueError, match="cut short"):
        read(GEO.rsplit("1367454", 1)[0], transpose=True)


@pytest.mark.parametrize("transpose", [False, True])
def test_geo_series_matrix_with_an_empty_table(read, transpose):
    empty = GEO[: GEO.index("1367452")] + "!series_matrix_table_end\n"
    with pytest.raises(ValueError, match="empty table.*supplementary file"):
        read(empty, transpose=transpose)


def test_transposed_gene_names_stay_as_typed(read):
    genes = ["NA", "1-Mar", "2310009E13", "MAX", "β-actin"]
    rows = [f"{gene},some protein,900,,{n},{n}.5" for n, gene in enumerate(genes)]
    table = read("\n".join(["gene,about,Length,notes,101,102", *rows]), transpose=True)
    assert table.index.tolist() == ["101", "102"]
    assert table.to_dict("list") == {g: [n, n + 0.5] for n, g in enumerate(genes)}


def test_transposed_faults_are_placed_as_in_the_file(read):
    with pytest.raises(ValueError, match=r"row 3 \('g2'\), column 's2' holds 'oops'"):
        read("gene,s1,s2,s3\ng1,1,2,3\ng2,3,oops,5\n", transpose=True)


def test_standard_input(monkeypatch):
    packed = io.BytesIO(gzip.compress(CLEAN.encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    assert read_table("-").to_numpy().tolist() == VALUES


@pytest.mark.parametrize("sep, decimal", [",.", ";,", "\t.", " ."])
def test_every_digit_survives(read, sep, decimal):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(1100, 4)) * 10.0 ** rng.integers(-300, 300, (1100, 4))
    text = pd.DataFrame(values, columns=list("abcd")).to_csv(sep=sep, decimal=decimal)
    np.testing.assert_array_equal(read(text), values)


LONG = ["id,a,b", *(f"{n:04},{n}.5,-{n}" for n in range(1800))]


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize(
    "line, outcome",
    [
        ("1500,1500.5,-1500", ["1500", 1500.5, -1500]),
        ("1500,NA,-1500", ["1500", np.nan, -1500]),
        ("NA,null,7", ["NA", np.nan, 7]),
        ("1500,,-1500", ["1500", np.nan, -1500]),
        ("1500,1500.5,", ["1500", 1500.5, np.nan]),
        ("1500,,", ["1500", np.nan, np.nan]),
        (",,\n# a remark,,\n1500,1,2", ["1500", 1, 2]),
        ("1500,-NA,1", "row 1502.*'-NA'"),
        ("1500,NA", "row 1502 has 2 fields"),
        ("1500,NA,,3", "row 1502 has 4 fields"),
        ('"15\n00",1500.5,"-1500"', ["15\n00", 1500.5, -1500]),
        ("# a remark\n\n,,\n1500,1500.5,-1500", ["1500", 1500.5, -1500]),
        ("1500,1500.5", "row 1502 has 2 fields"),
        ("1500", "row 1502 has 1 field"),
        ("1500,1,2,3", "row 1502 has 4 fields"),
        ("1500,1_500,1", "row 1502.*'1_500'"),
        ("1500,1500#5,1", "row 1502.*'1500#5'"),
        ("1500,1,inf", "row 1502.*not a finite number"),
    ],
)
def test_lines_far_below_the_header_are_read_as_closely(read, quote, line, outcome):
    lines = [quote + row.replace(",", quote + ",", 1) for row in LONG]
    content = "\n".join([*lines[:1501], line, *lines[1502:]])
    if isinstance(outcome, str):
        with pytest.raises(ValueError, match=outcome):
            read(content)
        return
    rows = [[f"{n:04}", n + 0.5, -n] for n in range(1800)]
    rows[1500] = outcome
    table = read(content)
    assert table.index.tolist() == [row[0] for row in rows]
    np.testing.assert_array_equal(table, [row[1:] for row in rows])


def test_decimal_commas_far_below_the_header(read):
    lines = ["id;a;b", *(f"s{n};{n};7" for n in range(1200))]
    table = read("\n".join([*lines, "last;1,234;"]))
    np.testing.assert_array_equal(table.iloc[-2:], [[1199, 7], [1.234, np.nan]])
    assert "Commas were read as decimal marks" in " ".join(table.attrs["notes"])
    with pytest.raises(ValueError, match="row 1202.*'1.5'"):
        read("\n".join([*lines, "last;1.5;2"]))


def test_a_decimal_comma_without_quotes_is_a_field_too_many(read):
    lines = ["id,a", *(f"s{n},{n}" for n in range(1002)), *["x,1,5"] * 1000]
    with pytest.raises(ValueError, match="row 1004 has 3 fields"):
        read("\n".join(lines), decimal=",")


@pytest.mark.slow
@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*'\n\n\n,,,;\t "#.-é\0', "1", "2.5", "a", "id", "NA"])),
    st.fixed_dictionaries({"transpose": st.booleans(), "no_header": st.booleans()}),
)
def test_any_text_gives_a_table_or_a_message(tmp_path_factory, pieces, options):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes("".join(pieces).encode())
    try:
        table = read_table(path, **options)
    except ValueError as error:
        assert str(error).startswith(str(path))
    else:
        assert len(table) > 0 and table.columns.is_unique
