"""The fast way through text gives what the careful way gives, or leaves the file to it."""

import signal
from datetime import date

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fullcred.errors import DataError
from fullcred.intake import clean_text, reading
from fullcred.intake.text import TextSource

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
    monkeypatch.setattr(clean_text, "BLOCK_BYTES", block_bytes)
    monkeypatch.delattr(TextSource, "careful")
    rows = [f"M{n:05}{' ' * (n % 50 == 7)},{'3/1/2012' if n % 40 == 9 else '2012-03-01'},{n}," for n in range(300)]
    found = read(ending.join([HEADER.strip(), *rows])).sort("allowed")
    assert found.select("member_id", "service_date", "allowed").rows() == [
        (f"M{n:05}", date(2012, 3, 1), n) for n in range(300)
    ]


def test_a_cut_inside_a_quoted_value_makes_no_record_of_it(read, monkeypatch):
    content = HEADER + GOOD + 'B1234,2012-03-01,6,"see\nC1234,2012-03-01,7,x\nC1234,2012-03-01,8,x"\n' + GOOD
    for block_bytes in range(60, len(content), 15):
        monkeypatch.setattr(clean_text, "BLOCK_BYTES", block_bytes)
        assert read(content)["allowed"].sort().to_list() == [5, 5, 6]


def test_a_date_format_outranks_the_look_of_a_date(read):
    assert read(HEADER + GOOD, date_format="%Y-%d-%m")["service_date"].item() == date(2012, 1, 3)


def test_ctrl_c_is_not_taken_for_an_untidy_file(read, monkeypatch):
    def interrupted(path):
        yield signal.default_int_handler(signal.SIGINT, None)

    monkeypatch.setattr(clean_text, "_blocks", interrupted)
    with pytest.raises(KeyboardInterrupt):
        read(HEADER + GOOD)


def test_files_that_leave_out_different_blank_columns_are_read_together(job, monkeypatch):
    monkeypatch.setattr(reading, "LARGE_BYTES", 0)
    job.put("spans.csv", "member_id,start_date,end_date\nA1,2012-01-01,\n")
    job.put("bare.csv", "member_id,service_date,allowed\nA1,2012-01-05,10\n")
    late = "A1,2012-02-05,0,\n" * 3000 + "A1,2012-02-05,4,reversal\n"
    job.put("coded.csv", "member_id,service_date,allowed,adjustment\n" + late)
    job.compute()
    assert job.members() == {("ma", 2012, "A1"): (12, 6)}
    stored = [set(pl.read_parquet_schema(path)) for path in job.root.glob("staged/*/*.parquet")]
    always = {"member_id", "service_date", "drug", "allowed"}
    assert sorted((names - always for names in stored if "allowed" in names), key=len) == [set(), {"adjustment"}]
