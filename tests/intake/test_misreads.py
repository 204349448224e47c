"""Inputs that could give a wrong figure in silence. Each gives the right one, or stops."""

import bz2
import io
import lzma
import zipfile
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
import xlsxwriter
import xlwt

from fullcred.errors import DataError, UsageError
from fullcred.intake import files
from fullcred.intake.engine import ReadingEngine
from fullcred.intake.layouts.registry import EXTRACT_LAYOUTS
from fullcred.intake.reading import Unrecognised, read_file
from fullcred.workspace.settings import Settings

CLAIM = ["member_id", "service_date", "allowed"]


@pytest.fixture
def stage(tmp_path):
    """The record of reading some content as whichever layout it has."""

    def stage(content, name="file.csv", **settings):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        given = Settings(**settings)
        return read_file(path, EXTRACT_LAYOUTS, given, tmp_path, tmp_path, ReadingEngine(given.run, tmp_path))

    return stage


@pytest.mark.parametrize("descriptions", [['"GAUZE', "PAD", 'TAPE 2"'], ['"', "PAD", '"']], ids=["inches", "ditto"])
def test_two_stray_quotes_swallow_no_rows(read, descriptions):
    rows = "".join(f"q{n}|{text}|2012-03-05|{n}0\n" for n, text in enumerate(descriptions, 1))
    content = "member_id|description|service_date|allowed\n" + rows
    with pytest.raises(DataError, match=r"line 2: a quote opens here and closes on line 4.*quotes = false"):
        read(content)
    assert read(content, quotes=False)["allowed"].to_list() == [10, 20, 30]


def test_an_address_over_two_lines_is_one_value_and_the_slow_way_is_logged(read, caplog):
    content = 'member_id,service_date,allowed,address\nA1,2012-03-05,10,"1 Elm St\nTroy, NY"\n'
    assert read(content)["allowed"].to_list() == [10]
    assert "claims.csv was read row by row, which is slower, because it has line breaks inside quotes" in caplog.text


@pytest.mark.parametrize("zone", ["America/New_York", "-04:00", "UTC"])
def test_a_timestamp_keeps_the_day_of_its_zone(read, tmp_path, zone):
    late = pa.array([datetime(2012, 6, 30, 23, 59, tzinfo=ZoneInfo("America/New_York"))], pa.timestamp("us", zone))
    pyarrow.parquet.write_table(pa.table([["A1"], late, [5]], CLAIM), path := tmp_path / "claims.parquet")
    told = {"time_zone": "America/New_York"} if zone == "UTC" else {}
    assert read(path, **told)["service_date"].item() == date(2012, 6, 30)


BASE = {"BENE_ID": "B1", "CLM_ID": "C1", "CLM_THRU_DT": "2012-01-15", "CLM_PMT_AMT": "400"}
BASE |= {"NCH_PRMRY_PYR_CLM_PD_AMT": "0"}


def one_row(row):
    return ",".join(row) + "\n" + ",".join(row.values()) + "\n"


@pytest.mark.parametrize(
    ("sign", "words"),
    [
        ({"CARR_CLM_PMT_DNL_CD": "1"}, "carrier or DME file without its lines"),
        ({"NCH_CLM_TYPE_CD": "82"}, "81 and 82 are DME"),
    ],
)
def test_a_carrier_base_file_is_never_institutional(stage, sign, words):
    with pytest.raises(Unrecognised, match=words):
        stage(one_row(BASE | sign))
    (part,) = stage(one_row(BASE | sign | {"LINE_NUM": "1", "LINE_ALOWD_CHRG_AMT": "500"})).parts
    assert (part.layout, part.tallies[0].allowed) == ("rif_carrier", 500)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (
            "CLM_ID=C THRU_DT=20120115 PMT_AMT=1000 PRPAYAMT=200 DED_AMT=30 COIN_AMT=4 PER_DIEM=5 UTIL_DAY=2",
            ("rif_institutional", 1244, 1010),
        ),
        ("CLM_ID=C THRU_DT=20120115 LINE_NUM=1 LALOWCHG=50 LINEPMT=40", ("rif_carrier", 50, 40)),
        ("PDE_ID=P SRVC_DT=20120115 TOTALCST=50 CPP_AMT=30 NPP_AMT=2", ("rif_drug_events", 50, 32)),
    ],
)
def test_ccw_short_names_and_the_per_diem_in_paid(stage, row, expected):
    (part,) = stage(one_row(dict(pair.split("=") for pair in f"BENE_ID=B {row}".split()))).parts
    assert (part.layout, part.tallies[0].allowed, part.tallies[0].paid) == expected


def test_a_beneficiary_is_one_row_and_a_placeholder_is_no_drug_contract(stage, tmp_path):
    row = {"BENE_ID": "B", "RFRNC_YR": "2015"}
    for month, contract in enumerate(["*", "X", "X0001", "S1234", *"NNNNNNNN"], 1):
        monthly = {"BUYIN": "3" if month > 1 else "0", "HMOIND": "0", "MDCR_STUS_CD_": "10", "PTDCNTRCT": contract}
        row |= {f"{name}{month:02}": value for name, value in monthly.items()}
    (part,) = stage(one_row(row)).parts
    assert [(tally.outcome, tally.rows) for tally in part.tallies] == [("used", 1)]
    spans = pl.read_parquet(tmp_path / part.parquet).filter("drug")
    assert spans.select("start_date", "end_date").rows() == [(date(2015, 3, 1), date(2015, 4, 30))]


def transport(tmp_path, year, rows, version):
    frame = pl.DataFrame({"id": [f"M{n:04}" for n in range(rows)], "year": year, "months": 12.0, "allowed": 5.0})
    pyreadstat.write_xport(frame, str(path := tmp_path / "one.xpt"), file_format_version=version)
    return path.read_bytes()


FROM_SAS = {"kind": "member_year", "columns": {"member_id": "id"}, "constants": {"segment": "x"}}


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_gives_both_its_datasets_and_stops_if_cut_short(read, tmp_path, version):
    first, second = transport(tmp_path, 2013.0, 100, version), transport(tmp_path, 2014.0, 3, version)
    assert read(first + second[240:], "member_year", **FROM_SAS)["year"].to_list() == [2013] * 100 + [2014] * 3
    for lost in (9, 160):
        with pytest.raises(DataError, match="is cut short"):
            read(first[:-lost], "member_year", **FROM_SAS)


@pytest.mark.parametrize(("form", "per_day"), [("DTDATE9.", 86_400), ("E8601DN10.", 86_400), ("MMDDYYS10.", 1)])
def test_sas_dates_in_any_display_format(read, tmp_path, form, per_day):
    days = (date(2012, 6, 30) - date(1960, 1, 1)).days
    frame = pl.DataFrame([("A1", (days + 0.99) * per_day, 5.0)], schema=CLAIM, orient="row")
    pyreadstat.write_xport(frame, str(path := tmp_path / "claims.xpt"), variable_format={"service_date": form})
    assert read(path)["service_date"].item() == date(2012, 6, 30)


def xlsx(*rows, **options):
    """A formula is given as its text and the result to store."""
    with xlsxwriter.Workbook(content := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([CLAIM, *rows]):
            for column, value in enumerate(row):
                if isinstance(value, tuple):
                    sheet.write_formula(number, column, value[0], None, value[1])
                else:
                    sheet.write(number, column, value, book.add_format({"num_format": 14 * isinstance(value, date)}))
    return content.getvalue()


@pytest.mark.parametrize("row", [("A1", "2012-01-01", ("=2+3", 0)), (("=A1", ""), "2012-01-01", 5)])
def test_a_formula_that_was_never_calculated_stops(read, row):
    with pytest.raises(DataError, match=r"row 2.*a formula with no saved result.\nOpen the workbook in Excel"):
        read(xlsx(row))


def test_a_formula_with_a_result_is_read_and_a_total_without_one_is_skipped(read):
    assert read(xlsx(("A1", "2012-01-01", ("=2+3", 5)), ("Total", "", ("=SUM(C2)", 0))))["allowed"].to_list() == [5]


def test_a_formula_that_was_never_calculated_stops_in_an_xls_workbook(read):
    (book := xlwt.Workbook()).add_sheet("Notes")
    sheet = book.add_sheet("Claims")
    for number, row in enumerate([CLAIM, ["A1", "2012-01-01", xlwt.Formula("2+3")]]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.save(content := io.BytesIO())
    with pytest.raises(DataError, match=r'row 2, column "allowed".*a formula with no saved result'):
        read(content.getvalue())


def test_a_1904_workbook_and_an_escaped_carriage_return(read):
    day = date(2013, 7, 1)
    found = read(xlsx(("A1\r", day, 5), ("A1", (day - date(1904, 1, 1)).days, 5), date_1904=True))
    assert found.select(CLAIM).rows() == [("A1", day, Decimal(5))] * 2


def zipped(*names):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "x")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "what", "stops"),
    [
        ("a.csv.bz2", bz2.compress(b"a,b\n" * 99) + b"\0", "a bzip2 archive", True),
        ("a.xz", lzma.compress(b"a,b"), "an xz archive", True),
        ("a.xlsb", zipped("[Content_Types].xml", "xl/workbook.bin"), "an xlsb workbook", True),
        ("a.ods", zipped("mimetype", "content.xml"), "an OpenDocument file", True),
        ("a.sav", b"$FL2@(#) SPSS\0", "an SPSS file", False),
        ("a.json", b'[{"member_id": "A1"}]', "a JSON file", False),
        ("a.xls", b"<html><table>", "an XML or HTML file", False),
        ("a.txt", b"ISA*00*   *00*", "an X12 file", False),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(stage, name, content, what, stops):
    with pytest.raises(DataError, match=f"{name} is {what}.*which fullcred does not read") as error:
        stage(content, name)
    assert isinstance(error.value, Unrecognised) != stops


@pytest.mark.parametrize(
    ("mark", "words"), [("_delta_log/0.json", "a Delta table"), ("metadata/v1.metadata.json", "an Iceberg table")]
)
def test_a_table_that_keeps_deleted_rows_stops(stage, tmp_path, mark, words):
    for name in (mark, "data/year=2012/part-0.parquet"):
        (part := tmp_path / "lake/claims" / name).parent.mkdir(parents=True)
        part.touch()
    for path in (tmp_path / "lake", part.parent, part):
        with pytest.raises(DataError, match=f"claims is {words}"):
            files.find([path])
    with pytest.raises(DataError, match=words):
        stage(zipped(f"claims/{mark}"), "claims.zip")


def test_records_above_the_header_are_not_taken_for_titles_in_silence(stage):
    content = "Claims,run on,2012-04-01\nA1,2012-03-01,20\nmember_id,service_date,allowed\nA1,2012-02-01,10\n"
    (reason,) = stage(content).skipped
    assert "above its header (line 3) that look like records were skipped: 1" in reason


def test_a_segment_is_one_however_its_accent_is_encoded(read):
    content = "member_id,month,segment\nA1,202401,Qu\u00e9bec\nA1,202402,Que\u0301bec\n"
    assert set(read(content, "member_month")["segment"]) == {"Qu\u00e9bec"}


def test_a_field_that_the_files_layout_lacks_is_refused(stage):
    with pytest.raises(UsageError, match=r"gives weight, but file.csv has the layout claims"):
        stage(
            "member_id,service_date,allowed,w\nA1,2012-01-01,1,2\n", layout=[{"match": "*", "columns": {"weight": "w"}}]
        )


def test_a_study_cannot_group_by_the_member_id(stage):
    entry = {"match": "*", "columns": {"member_id": "SSN"}}
    with pytest.raises(UsageError, match='study "s" groups by ssn, which is the member id'):
        stage("SSN,start_date,end_date\nA1,2012-01-01,\n", layout=[entry], study=[{"name": "s", "by": ["ssn"]}])


@pytest.mark.parametrize(
    "content",
    [
        "member_id,month\nA1,Q1\nA2,Q2\n",
        "member_id,month,visits\nA1,202401,1\nA2,all,2\n",
        "member_id,month,month,visits\nA1,202401,1,2\n",
        "member_id,month,allowed,claim_no\nA1,202401,5,C1\n",
    ],
)
def test_a_file_that_matches_member_month_by_chance_is_skipped(stage, content):
    with pytest.raises(Unrecognised):
        stage(content)


def test_a_bad_value_in_a_true_member_month_file_stops(stage):
    with pytest.raises(DataError, match='line 3, column "month"') as error:
        stage("member_id,month,allowed\nA1,202401,1\nA2,202413,2\n")
    assert not isinstance(error.value, Unrecognised)
