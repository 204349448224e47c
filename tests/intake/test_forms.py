"""Any table, in any supported form, reads back the same."""

import csv
import gzip
import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import polars as pl
import pyreadstat
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from fullcred.errors import DataError
from support import ROOT

NAMES = ["member_id", "service_date", "allowed"]
ROWS = st.lists(
    st.tuples(
        st.from_regex(r"[0-9A-Fé]{1,9}", fullmatch=True),
        st.dates(date(1995, 1, 1), date(2035, 12, 31)),
        st.decimals(-(10**7), 10**7, places=2),
    ),
    min_size=1,
    max_size=6,
)
DATES = [
    *(
        lambda day, form=form: day.strftime(form)
        for form in ("%Y-%m-%d", "%m/%d/%Y", "%Y%m%d", "%d-%b-%Y", "%d%b%Y:00:00:00", "%m/%d/%Y 13:30")
    ),
    lambda day: str((day - date(1899, 12, 30)).days),
    lambda day: str((day - date(1960, 1, 1)).days),
]
AMOUNTS = [
    "{:.2f}".format,
    lambda amount: f"(${-amount:,.2f})" if amount < 0 else f"${amount:,.2f}",
    lambda amount: f"{amount:,.2f}".translate(str.maketrans(",.", ".,")),
]


def as_rows(frame):
    return frame.select(NAMES).rows()


@settings(max_examples=60)
@given(
    rows=ROWS,
    write_date=st.sampled_from(DATES),
    write_amount=st.sampled_from(AMOUNTS),
    delimiter=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-16-le"]),
    order=st.permutations(range(3)),
    extras=st.sets(st.sampled_from(["title", "blank", "total", "shouting", "gz", "zip"])),
)
def test_text(read, rows, write_date, write_amount, delimiter, ending, encoding, order, extras):
    header = [name.upper().replace("_", " ") for name in NAMES] if "shouting" in extras else NAMES
    table = [
        [row[column] for column in order]
        for row in [header, *((i, write_date(d), write_amount(a)) for i, d, a in rows)]
    ]
    table.insert(2, ["", "", ""]) if "blank" in extras else None
    table += [["Total", "", "99"]] * ("total" in extras)
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=ending).writerows(
        [["Claims, 2012"], []] * ("title" in extras) + table
    )
    content = text.getvalue().encode(encoding)
    if "gz" in extras:
        content = gzip.compress(content)
    if "zip" in extras:
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("claims.csv", content)
        content = packed.getvalue()
    assert as_rows(read(content)) == rows


def write_xlsx(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes about this file"])
    sheet = book.create_sheet("Data")
    for row in [["Claims"], [], NAMES, *rows]:
        sheet.append(row)
    book.save(path)


def write_xls(path, rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for number, row in enumerate([NAMES, *rows]):
        for column, value in enumerate(row):
            sheet.write(
                number, column, value, xlwt.easyxf(num_format_str="M/D/YY" if isinstance(value, date) else "General")
            )
    book.save(path)


def frame(rows):
    return pl.DataFrame([(i, d, float(a)) for i, d, a in rows], schema=NAMES, orient="row")


WRITERS = {
    "xlsx": write_xlsx,
    "xlsm": write_xlsx,
    "xls": write_xls,
    "parquet": lambda path, rows: frame(rows).write_parquet(path),
    "xpt": lambda path, rows: pyreadstat.write_xport(frame(rows), str(path), file_format_version=8),
}


@pytest.mark.parametrize("ending", WRITERS)
@settings(max_examples=6)
@given(rows=ROWS)
def test_typed_formats(read, tmp_path, ending, rows):
    WRITERS[ending](path := tmp_path / f"claims.{ending}", rows)
    assert as_rows(read(path)) == rows


def test_sas7bdat(read):
    """No Python library writes this format, so the file was made once, by ReadStat."""
    expected = [("00123", date(2012, 3, 1), Decimal("10.75")), ("A77", date(2013, 12, 31), Decimal("-1234.5"))]
    assert as_rows(read(ROOT / "tests/fixtures/claims.sas7bdat")) == expected


@pytest.mark.parametrize("cell", ["see note", "#DIV/0!", "=1+1"])
def test_a_late_cell_that_is_no_amount_stops(read, tmp_path, cell):
    write_xlsx(
        path := tmp_path / "claims.xlsx", [("A1", date(2012, 1, 1), 5)] * 1500 + [("A1", date(2012, 1, 1), cell)]
    )
    with pytest.raises(DataError, match=r'claims.xlsx, sheet "Data", row 1,504, column "allowed"'):
        read(path)


def test_a_cell_format_keeps_an_ids_zeros(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(NAMES)
    book.active.append([123, date(2012, 1, 1), 1.234])
    book.active["A2"].number_format = "00000"
    book.save(path := tmp_path / "claims.xlsx")
    assert as_rows(read(path)) == [("00123", date(2012, 1, 1), Decimal("1.234"))]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A1,2012-01-01,5", "3 fields, but the header has 4"),
        ("A1,2012-01-01,1,234.50,", "5 fields"),
        ('A1,2012-01-01,"5,', "a quoted value is not closed"),
        ("Total,,15,", "a total or note stands among the data"),
    ],
)
def test_a_broken_line_is_named(read, line, words):
    good = "A1,2012-01-01,5,\n"
    with pytest.raises(DataError, match=f"claims.csv, line 5: {words}"):
        read("member_id,service_date,allowed,paid\n" + good * 3 + line + "\n" + good)


def test_a_file_cut_short_inside_a_quoted_value_stops(read):
    with pytest.raises(DataError, match="line 3: a quoted value is not closed"):
        read('member_id,service_date,allowed\nA1,2012-01-01,5\nA1,2012-01-01,"5')


def test_a_line_break_in_a_cell_and_two_encodings_in_one_file(read):
    content = 'member_id,service_date,allowed,note\nÉ1,2012-01-01,5,"two\nlines"\n'.encode()
    assert read(content)["member_id"].to_list() == ["É1"]
    assert read(content + "É1,2012-01-01,5,\n".encode("cp1252"))["member_id"].to_list() == ["É1", "É1"]


def test_a_name_that_starts_with_total_is_a_record(read):
    content = "block,year,member_months,premium,claims\nA,2011,1,1,1\nTotal Care,2011,1,1,1\nTotal,2011,2,2,2\n"
    assert read(content, "blocks")["block"].to_list() == ["A", "Total Care"]


COHORT = {"kind": "member_year", "constants": {"year": 2020, "segment": "x", "months": 12}}


@pytest.mark.parametrize("ending", ["\nGrand Total,11\n", '\n"Total, all members",11\n', "\n"])
def test_a_totals_row_is_never_a_member(read, ending):
    content = "member_id,allowed\nA1,5\nA2,6" + ending
    assert read(content, "member_year", **COHORT)["member_id"].to_list() == ["A1", "A2"]


@pytest.mark.parametrize("rows_before", [0, 5])
@pytest.mark.parametrize("label", ["Subtotal", "TOTAL", '"NY, total:"', " Sum"])
def test_a_total_far_from_the_end_stops(read, rows_before, label):
    content = "member_id,allowed\n" + "A1,5\n" * rows_before + f"{label},25\n" + "A2,6\n" * 50
    with pytest.raises(DataError, match=f"line {rows_before + 2}: a total or note stands among the data"):
        read(content, "member_year", **COHORT)


def test_a_dos_end_mark_is_no_part_of_an_id(read):
    assert read("allowed,member_id\n5,A1\n6,A2\x1a", "member_year", **COHORT)["member_id"].to_list() == ["A1", "A2"]
