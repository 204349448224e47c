"""The shortcuts give what the SQL readers give for each cell."""

import random
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import duckdb
import pyarrow as pa
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fullcred import db
from fullcred.errors import DataError
from fullcred.intake.formats import arrow_csv
from fullcred.intake.formats.text import TextSource
from fullcred.intake.layouts.registry import LAYOUTS
from fullcred.intake.parsing import shortcuts
from fullcred.intake.parsing.conventions import Conventions
from fullcred.intake.parsing.usual_claims import UsualClaims
from fullcred.intake.parsing.usual_forms import USUAL_FORMS
from fullcred.intake.reading import read_frame
from fullcred.intake.storing import Store
from fullcred.workspace.settings import Settings

CELLS = {
    "member_id": ["A1234", "", "NULL"],
    "service_date": ["2012-03-01", "", "3/2/2012", "02MAR2012", "20120304", "2012-03-05 00:00:00.000", "soon"],
    "allowed": [
        "5.25",
        "",
        "nan",
        "inf",
        "1e3",
        "+5",
        ".5",
        "0x10",
        "1_0",
        "(5)",
        " 5",
        "0.0000005",
        "123456789.000001",
    ],
    "line": ["1", "", "002", "NA", "2.0"],
    "paid_date": ["2012-04-01", "", "9999-12-31", "NULL"],
    "adjustment": ["original", "", "Reversal", "what"],
}
GOOD = [cells[0] for cells in CELLS.values()]


@pytest.fixture(autouse=True, scope="module")
def every_file_has_several_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrow_csv, "BLOCK_BYTES", 400)
        yield


def table(rows):
    return "\n".join(",".join(row) for row in [CELLS, *rows]) + "\n"


def outcome(read, content):
    try:
        return sorted(read(content).rows(), key=str)
    except DataError as error:
        return str(error)


@pytest.mark.parametrize(("column", "cell"), [(n, c) for n, cells in enumerate(CELLS.values()) for c in cells[1:]])
def test_an_odd_cell_in_a_late_block_is_read_as_the_careful_way_reads_it(read, monkeypatch, column, cell):
    content = table([GOOD] * 20 + [[*GOOD[:column], cell, *GOOD[column + 1 :]]] + [GOOD] * 20)
    quickly = outcome(read, content)
    monkeypatch.setattr(TextSource, "direct", lambda *_: None)
    assert quickly == outcome(read, content)


@pytest.mark.parametrize("constants", [{}, {"benefit": "drug", "adjustment": "reversal", "as_of": "2013-01-31"}])
def test_plain_claims_are_staged_as_their_query_stages_them(read, monkeypatch, constants):
    cells = {
        "adjustment": ["original", "Reversal", "adjustment", ""],
        "benefit": ["medical", "drug", ""],
        "allowed": ["5.25", "-7", "0", "", "$1"],
        "paid": ["4", "-4", ""],
        "claim_status": ["PAID"] * 8 + ["denied", "pending", "", "unheard of"],
        "claim_id": ["C0001", "007", ""],
        "original_claim_id": ["C0000", ""],
        "version": ["1", "2", ""],
    }
    rng = random.Random(1)
    rows = [",".join(["A1234,2012-03-01", *map(rng.choice, cells.values())]) for _ in range(150)]
    content = "\n".join([",".join(["member_id,service_date", *cells]), *rows])
    monkeypatch.delattr(TextSource, "careful")
    with monkeypatch.context() as patch:
        patch.delattr(Store, "query")
        without_sql = read(content, constants=constants)
    monkeypatch.setattr(UsualClaims, "of", lambda *_: None)
    assert without_sql.equals(read(content, constants=constants))


@pytest.mark.parametrize(("threads", "most_remembered"), [(1, 1000), (3, 1000), (3, 20)])
def test_each_row_keeps_its_own_values_as_more_are_met(tmp_path, monkeypatch, threads, most_remembered):
    monkeypatch.setattr(shortcuts, "_MOST_REMEMBERED", most_remembered)
    shortcuts._memo.cache_clear()
    monkeypatch.delattr(TextSource, "careful")
    rows = [(n, date(2012, 1, 13) + timedelta(n * 7 % 60), n % 30 or None) for n in range(100)]
    (path := tmp_path / "claims.csv").write_text(
        table([f"M{n:05}", f"{day:%d/%m/%Y}", str(n), f"{line:03}" if line else "", "", ""] for n, day, line in rows)
    )
    found, _ = read_frame(path, LAYOUTS["claims"], Settings(run={"threads": threads}))
    assert found.sort("member_id").select("allowed", "service_date", "line").rows() == [
        (n, day, line and str(line)) for n, day, line in rows
    ]


def test_codes_filters_and_decimal_commas_still_apply(read, monkeypatch):
    monkeypatch.delattr(TextSource, "careful")
    content = (
        "member_id;service_date;allowed;adjustment;plan\n" + "A1234;20120301;1.250;R;x\nA1234;20120301;2;?;y\n" * 20
    )
    found = read(content, decimal=",", codes={"adjustment": {"R": "reversal"}}, filter={"plan": ["x"]})
    assert found["allowed"].to_list() == [-1250] * 20


def test_a_total_beside_a_figure_that_could_be_a_date_is_no_member(read):
    dated = [GOOD[0], "20120301", *GOOD[2:]]
    with pytest.raises(DataError, match="line 22: a total or note"):
        read(table([dated] * 20 + [["Total", "20120301", "105", "", "", ""]] + [dated] * 20))


@settings(max_examples=500)
@given(st.decimals(-2 * 10**8, 2 * 10**8, places=2) | st.decimals(-(10**10), 10**10, places=7))
@example(Decimal("99999999.9999995"))
@example(Decimal("9007199254.740993"))
def test_an_amount_read_as_a_float_is_exact_or_declined(amount):
    found = USUAL_FORMS["money"](pa.array([f"{amount:f}"]))
    if found is None:
        assert abs(amount) >= 10**8 - 1 or amount != amount.quantize(Decimal("1e-6"))
    else:
        assert found[0].as_py() == amount.quantize(Decimal("1e-6"), ROUND_HALF_UP)


@pytest.mark.parametrize(
    ("cells", "ids"),
    [
        (["C0001", "", "azAZ09"], ["C0001", None, "azAZ09"]),
        (["", ""], [None, None]),
        (["7", "0042"], ["7", "0042"]),
        (["C0001", "NULL"], None),
        (["1EG4-TE5-MK73", "C_0001/2"], ["1EG4-TE5-MK73", "C_0001/2"]),
        (["C0001", "N/A"], None),
        *(([cell], None) for cell in ("1234.0", "12E+15", "'00123", '="00123"', "#VALUE!", "C000é", "C0001 ")),
    ],
)
def test_an_id_is_taken_as_it_stands_or_declined(cells, ids):
    found = USUAL_FORMS["id"](pa.array(["not in the slice", *cells])[1:])
    assert (found and found.to_pylist()) == ids


def test_no_id_that_is_taken_as_it_stands_would_be_changed_by_its_query():
    shapes = ["{}", "{}1", "1{}0", "N{}A", "{}N", "{}00123", "1234{}", "1234{}0", "1E{}15", "{}VALUE"]
    cells = [shape.format(chr(code)) for shape in shapes for code in [*range(1, 256), 0x200B, 0xFEFF]]
    taken = pa.table({"cell": [cell for cell in cells if USUAL_FORMS["id"](pa.array([cell]))]})
    with duckdb.connect() as connection:
        connection.execute(db.sql("intake/values", Conventions._fields)).register("taken", taken)
        assert connection.sql("FROM taken WHERE read_id(cell) IS DISTINCT FROM cell").fetchall() == []
    assert len(taken) == 5 * 81 + 3 * 10  # long shapes with - to ~ but the full stop, and short ones of digits
