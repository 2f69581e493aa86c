import csv
import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from regiotool.cli.reading_options import ReadFlags
from regiotool.errors import InputError
from regiotool.formats.tables.read_options import ReadOptions
from regiotool.formats.tables.table import read_table
from regiotool.formats.tables.writer import write_table

CLEAN = "name,date,area_km2\nSão João,2000-01-31,1234.5\nAçu,2000-02-01,-3.3497\n"
BRAZILIAN = "NAME;Date;Área (km²)\nSão João;31/01/2000;1.234,5\nAçu;01/02/2000;-3,3497\n"
SAVED = {
    "clean": CLEAN.encode(),
    **{
        encoding: BRAZILIAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "latin-1", "cp850")
    },
    "mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "stray byte": CLEAN.encode().replace("ç".encode(), b"\xe7"),
    "decomposed": CLEAN.replace("ã", "a\u0303").encode(),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "pipes": CLEAN.replace(",", " | ").encode(),
    "spaces": CLEAN.replace(",", "   ").replace("São João", '"São João"').encode(),
    "sep line": ("sep=;\n" + BRAZILIAN).encode(),
    "title": ("Gauges, by area;;\nExported:;2024-01-01;\n;;\n" + BRAZILIAN + ";;\n").encode(),
    "comments": ("# made on 2024-01-01\n#" + CLEAN + "# the end\n").encode(),
    "quoted commas": CLEAN.replace("1234.5", '"1234,5"').replace("-3.3497", '"-3,3497"').encode(),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("-3.", "−3.").encode(),
    "thousands spaces": BRAZILIAN.replace("1.234", "1\u202f234").encode(),
    "trailing delimiter": BRAZILIAN.replace("5\n", "5;\n").encode(),
    "empty rows": CLEAN.replace("\n", "\n\n  \n").encode(),
    "units row": CLEAN.replace("area_km2\n", "area\n,,km²\n").encode(),
    "total": (CLEAN + "Total,,1231.15\nSource: ANA\n").encode(),
    "repeated header": CLEAN.replace("Açu", "name,date,area_km2\nAçu").encode(),
}


def check_clean(table):
    assert table.text("name") == ["São João", "Açu"]
    assert table.dates("date").astype(str).tolist() == ["2000-01-31", "2000-02-01"]
    assert table.numbers("area_km2").tolist() == [1234.5, -3.3497]


@pytest.mark.parametrize("expect", [(), ("name", "date")])
@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(save, form, expect):
    check_clean(read_table(save(SAVED[form]), expect=expect))


def test_options_give_way_to_a_file_that_leaves_no_doubt(save):
    flags = ReadFlags(encoding="cp1251", delimiter=";", decimal="comma", date_format="MM/DD/YYYY")
    assert flags.given
    check_clean(read_table(save(CLEAN), flags.options()))


def test_a_workbook_is_known_by_content_and_its_sheet_by_its_columns(workbook):
    rows = [
        ["Gauges"],
        [],
        ["name", "date", "area_km2"],
        ["São João", datetime.datetime(2000, 1, 31), "1.234,5"],
        ["Açu", datetime.date(2000, 2, 1), -3.3497],
    ]
    path = workbook("book.csv", notes=[["Read me"]], gauges=rows)
    table = read_table(path, expect=("name", "date"))
    check_clean(table)
    assert table.where(1).endswith("book.csv, sheet gauges, row 5")


def test_an_open_document_workbook(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, line.split(',')))}</table:table-row>"
        for line in CLEAN.splitlines()
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    check_clean(read_table(tmp_path / "book.ods"))


def test_two_fitting_sheets_ask_for_the_option(workbook):
    path = workbook(old=[["q"], [1.234]], new=[["q"], [2.345]])
    with pytest.raises(InputError, match="`sheets` with one of: old, new"):
        read_table(path, expect=["q"])
    assert read_table(path, ReadOptions(sheets=("other", "NEW"))).numbers("q").tolist() == [2.345]


def test_an_unknown_code_page_is_warned_of_and_can_be_given(save):
    path = save("name,q\nВолга,1\n", encoding="cp1251")
    assert "`encoding`" in read_table(path).warnings[0]
    assert read_table(path, ReadOptions(encoding="cp1251")).text("name") == ["Волга"]


@pytest.mark.parametrize(
    ("text", "decimal", "value", "warned"),
    [
        ("a,q\nx,1.234", None, 1.234, False),
        ("a;q\nx;1.234", "point", 1.234, False),
        ("a;q\nx;1.234", "comma", 1234, False),
        ("a;q\nx;1,234\ny;0,5", None, 1.234, False),
        ("a;q\nx;1.234\ny;2.000,5", None, 1234, False),
        ("a;q\n-26,5;1.234", None, 1234, True),
        ("a;q\n-26.5;1.234", None, 1.234, False),
        ("a;q\n-26.5;1.234", "comma", 1.234, True),
    ],
)
def test_a_doubtful_number_is_settled(save, text, decimal, value, warned):
    table = read_table(save(text), ReadOptions(decimal=decimal))
    assert table.numbers("q")[0] == value
    assert bool(table.warnings) == warned


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;q\nx;7\ny;1.234", "line 3: 1.234 may be .* `decimal` comma if it is 1234"),
        ('a,q\nx,"1,234"', "line 2: 1,234 may be"),
        ("a,q\nx,1\n\ny,about 2", "line 4: 'about 2' under q is not a number"),
        ("a,q\nx,inf", "not a number"),
        ("a,q\nx,1e999", "not a number"),
        ("a,q\nx,1_000", "not a number"),
        ("a,q\nx,1\ny,2,5", "line 3: the row has 3 cells but the header names 2"),
        ("a,q,\nx,1,\ny,2,5,", "line 3: the row has 4 cells"),
        ("a,q,r\nx,1,2\ny,2", "line 3: the row has 2 cells"),
        ('a,q\n"x,1\ny,2', "line 2: a quotation mark"),
        ("a,q,q\nx,1,2", "two columns named q"),
        ("a,b\nx,1", "no column q. Its columns are: a, b"),
        ("1,2\n3,4", "Add a first row that names"),
        ("a,q\n", "no rows of values"),
        ("", "is empty"),
        (bytes(range(20)) * 9, "neither text nor a spreadsheet"),
    ],
)
def test_refusals_name_the_line_and_the_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_table(save(text)).numbers("q")


def test_a_row_may_omit_its_trailing_remark(save):
    table = read_table(save("a,q,note\nx,1,dry\ny,2\nz,n/a,\n"))
    assert_array_equal(table.numbers("q"), [1, 2, np.nan])
    assert table.numeric_columns() == ["q"]


@pytest.mark.parametrize(
    "spelling",
    [
        *("2000-01-31", "2000/1/31", "31/01/2000", "1/31/2000", "31.01.2000", "20000131", "36556"),
        *("31 Jan 2000", "January 31, 2000", "31 de janeiro de 2000", "31-jan-00", "2000-Jan-31"),
        *("2000-01-31T00:00:00Z", "31/01/2000 07:00", "1/31/2000 12:00:00 AM"),
    ],
)
def test_date_spellings(save, spelling):
    assert str(read_table(save(f"q;date\n1;{spelling}")).dates("date")[0]) == "2000-01-31"


def test_an_ambiguous_date_asks_for_the_order(save):
    path = save("date,q\n01/01/2000,1\n01/02/2000,2\n")
    with pytest.raises(InputError, match=r"line 3: '01/02/2000' .* `date_format` dmy"):
        read_table(path).dates("date")
    for order, day in (("%d/%m/%Y", "2000-02-01"), ("mdy", "2000-01-02")):
        assert str(read_table(path, ReadOptions(date_format=order)).dates("date")[1]) == day


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ("13/01/2000 01/14/2000", "is not a date like the others"),
        ("2000-01-01 2000-02-30", "line 3: there is no such day"),
        ("2000-01-01 1999", "line 3: '1999' is not a date"),
        ("2000-11-01 2000-12-01 13/01/2000", "swapped their day and month"),
    ],
)
def test_bad_dates(save, dates, message):
    path = save("date,q\n" + "".join(f"{date},1\n" for date in dates.split()))
    with pytest.raises(InputError, match=message):
        read_table(path).dates("date")


@pytest.mark.parametrize("name", ["encoding", "delimiter", "decimal", "date_format", "unit"])
def test_an_unknown_option_value_is_refused(name):
    with pytest.raises(InputError, match=rf"^`(ReadOptions.)?{name}` 'rot13'"):
        ReadOptions(**{name: "rot13"})


@pytest.mark.parametrize(
    "name", ["climate", "geology", "human_intervention", "hydrology", "topography"]
)
def test_camels_attributes_agree_with_pandas(real, name):
    path = real / "camels-br" / f"camels_br_{name}.txt"
    table, frame = read_table(path), pd.read_csv(path, sep=" ")
    assert table.numeric_columns() == list(frame.select_dtypes("number"))
    for column in table.numeric_columns():
        assert_allclose(table.numbers(column), frame[column], rtol=1e-14)


def test_written_text_is_no_formula_and_numbers_are_untouched(tmp_path):
    columns = {
        "=name": ["=1+1", "-26.5", "@a"],
        "q": np.array([-0.1 - 0.2, np.nan, 1e-30]),
        "n": [None, np.int64(-3), np.float64(0.5)],
        "date": np.array(["2000-01-31", "NaT", "1931-02-01"], "datetime64[D]"),
    }
    write_table(tmp_path / "out.csv", columns, overwrite=False)
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines())) == [
        ["'=name", "q", "n", "date"],
        ["'=1+1", "-0.30000000000000004", "", "2000-01-31"],
        ["-26.5", "", "-3", ""],
        ["'@a", "1e-30", "0.5", "1931-02-01"],
    ]


def test_a_failed_write_keeps_the_older_file(save):
    path = save("old")
    with pytest.raises(InputError, match="`overwrite`"):
        write_table(path, {"a": [1]}, overwrite=False)
    with pytest.raises(ValueError, match="zip"):
        write_table(path, {"a": [1], "b": [1, 2]}, overwrite=True)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


TEXTS = st.text("=+-@'\",;|#/ \t\n<>ãç名09aZ", max_size=8).map(str.strip)


@given(st.lists(st.tuples(TEXTS, st.floats(allow_infinity=False)), min_size=1, max_size=8))
@example([("0;a", 0.0), (";", 0.0)])
def test_what_is_written_reads_back(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("round") / "out.csv"
    names, values = zip(*rows, strict=True)
    write_table(path, {"name": names, "q": values, "row": range(len(rows))}, overwrite=False)
    table = read_table(path, expect=("name", "q"))
    assert table.text("name") == list(names)
    assert_array_equal(table.numbers("q"), values)
