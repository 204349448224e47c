"""The fast way through text gives what the careful way gives, or leaves the file to it."""

import signal
from datetime import date

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fullcred.errors import DataError
from fullcred.intake.formats import arrow_csv
from fullcred.intake.formats.text import TextSource
from fullcred.intake.layouts.registry import LAYOUTS
from fullcred.intake.reading import read_frame
from fullcred.workspace.settings import Settings

HEADER = "member_id,service_date,allowed,note\n"
IDS = [
    "A1234",
    "00123",
    "7",
    "NULL",
    "na",
    "null1",
    " A1234",
    "1234.0",
    "A-1-2",
    '"A1234"',
    ' "A1234"',
    '"A"1',
    "",
    "É",
]
DAYS = ["2012-03-01", "2012-02-30", "1849-01-01", "1899-01-01", "0000-01-01", "9999-12-31", "3/1/2012", '"2012-03-01"']
NOTES = ["", "x", '5" gauze', '"5 gauze', '"a,b"', '"a""b"', '"a\nb"', '"a"b', ' "a,b"', ",", "\0", "\r"]
MARGINS = ["", ",,,", "Total,,60,", "(12 rows affected)", "----", HEADER.strip(), "\x1a"]
GOOD = "A1234,2012-03-01,5,x\n"


def outcome(read, content):
    try:
        return read(content).rows()
    except DataError as error:
        return str(error)


@settings(max_examples=60)
@given(
    rows=st.lists(
        st.tuples(st.just(IDS[0]), st.just(DAYS[0]), st.sampled_from(NOTES))
        | st.tuples(st.just(IDS[0]), st.sampled_from(DAYS), st.just(""))
        | st.tuples(st.sampled_from(IDS), st.just(DAYS[0]), st.just("")),
        min_size=1,
        max_size=3,
    )
)
@example(rows=[("A1234", DAYS[0], '"5 gauze'), ("B1234", DAYS[0], '5" gauze')])
@example(rows=[(' "A1234"', DAYS[0], "")])
@example(rows=[("NULL", DAYS[0], "")])
@example(rows=[("A1234", "0000-01-01", "")])
def test_both_ways_agree(read, rows):
    content = HEADER + "".join(f"{member},{day},5,{note}\n" for member, day, note in rows) + GOOD * 11
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TextSource, "direct", lambda *_: None)
        careful = outcome(read, content)
    assert outcome(read, content) == careful


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("block_bytes", [97, 128, 1001])
def test_no_line_is_lost_or_repeated_between_blocks(read, monkeypatch, ending, block_bytes):
    """One odd id or date sends only its own block to the SQL readers."""
    monkeypatch.setattr(arrow_csv, "BLOCK_BYTES", block_bytes)
    monkeypatch.delattr(TextSource, "careful")
    rows = [f"M{n:05}{' ' * (n % 50 == 7)},{'3/1/2012' if n % 40 == 9 else '2012-03-01'},{n}," for n in range(300)]
    found = read(ending.join([HEADER.strip(), *rows])).sort("allowed")
    assert found.select("member_id", "service_date", "allowed").rows() == [
        (f"M{n:05}", date(2012, 3, 1), n) for n in range(300)
    ]


def rows_and_notes(path):
    try:
        rows, notes = read_frame(path, LAYOUTS["claims"], Settings())
    except DataError as error:
        return str(error)
    return rows.rows(), notes


@settings(max_examples=60)
@given(
    above=st.lists(st.sampled_from(["Claims é", "", 'A "title', ",,,"]), max_size=2),
    header=st.sampled_from([HEADER, HEADER + "--,--,--,--\n", HEADER.replace("note", '"no\n---\nte"')]),
    records=st.sampled_from([0, 1, 12]),
    below=st.lists(st.sampled_from([*MARGINS, GOOD.strip(), 'B1234,2012-03-01,6,"see', 'the note"']), max_size=3),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
@example([], HEADER, 1, ['B1234,2012-03-01,6,"see', 'the note"'], "\n", "utf-8")
def test_both_ways_agree_on_the_margins(tmp_path, above, header, records, below, ending, encoding):
    content = "".join(f"{line}\n" for line in above) + header + GOOD * records + "\n".join(below)
    (path := tmp_path / "claims.csv").write_bytes(content.replace("\n", ending).encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TextSource, "direct", lambda *_: None)
        careful = rows_and_notes(path)
    assert rows_and_notes(path) == careful


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_titles_and_totals_send_no_row_through_python(tmp_path, monkeypatch, encoding):
    monkeypatch.delattr(TextSource, "careful")
    content = f"Claims é\n\n{HEADER}--,--,--,--\n{GOOD * 5000}Total,,25000,\n\n(5000 rows affected)\n"
    (path := tmp_path / "claims.csv").write_text(content, encoding)
    rows, notes = rows_and_notes(path)
    assert len(rows) == 5000
    assert notes[:3] == [f"claims.csv: skipped 1 {what}" for what in ("line of dashes", "row of totals", "footnote")]


def test_a_cut_inside_a_quoted_value_makes_no_record_of_it(read, monkeypatch):
    content = HEADER + GOOD + 'B1234,2012-03-01,6,"see\nC1234,2012-03-01,7,x\nC1234,2012-03-01,8,x"\n' + GOOD
    for block_bytes in range(60, len(content), 15):
        monkeypatch.setattr(arrow_csv, "BLOCK_BYTES", block_bytes)
        assert read(content, quotes=True)["allowed"].sort().to_list() == [5, 5, 6]


def test_a_date_format_outranks_the_look_of_a_date(read):
    assert read(HEADER + GOOD, date_format="%Y-%d-%m")["service_date"].item() == date(2012, 1, 3)


def test_ctrl_c_is_not_taken_for_an_untidy_file(read, monkeypatch):
    def interrupted(*_, **__):
        yield signal.default_int_handler(signal.SIGINT, None)

    monkeypatch.setattr(arrow_csv, "_blocks", interrupted)
    with pytest.raises(KeyboardInterrupt):
        read(HEADER + GOOD)


def test_files_that_leave_out_different_blank_columns_are_read_together(job):
    job.put("spans.csv", "member_id,start_date,end_date\nA1,2012-01-01,\n")
    job.put("bare.csv", "member_id,service_date,allowed\nA1,2012-01-05,10\n")
    late = "A1,2012-02-05,0,\n" * 3000 + "A1,2012-02-05,4,reversal\n"
    job.put("coded.csv", "member_id,service_date,allowed,adjustment\n" + late)
    job.compute()
    assert job.members() == {("ma", 2012, "A1"): (12, 6)}
    stored = [set(pl.read_parquet_schema(path)) for path in job.root.glob("staged/*/*.parquet")]
    always = {"member_id", "service_date", "drug", "allowed"}
    assert sorted((names - always for names in stored if "allowed" in names), key=len) == [set(), {"adjustment"}]
