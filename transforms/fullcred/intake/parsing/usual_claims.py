"""The commonest large table, a generic claims file, as sql/layouts/claims.sql would stage it but without SQL.

Nearly all its fields are staged just as the shortcuts have read them, so DuckDB would only copy them in and out.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from fullcred.db import Connection
from fullcred.intake.formats.source import Scan
from fullcred.intake.layouts.fields import UNREADABLE
from fullcred.intake.layouts.match import Match
from fullcred.intake.parsing.usual_forms import MONEY, REPEATED_TEXT
from fullcred.intake.parsing.values import constant
from fullcred.intake.writing import with_required

_STAGED_AS_BLANK = {"status": "paid", "adjustment": "original"}
_NEVER_BLANK = ("member_id", "service_date", "drug")


@dataclass(frozen=True)
class UsualClaims:
    columns: Mapping[str, int]
    constants: Mapping[str, pa.Scalar]
    has_lenient_fields: bool

    @classmethod
    def of(cls, connection: Connection, match: Match, scan: Scan, has_lenient_fields: bool) -> "UsualClaims | None":
        """None unless each field is a constant or one column that a shortcut reads, and every row is kept."""
        mapping, layout = match.mapping, match.layout
        is_read = all(len(columns) == 1 and columns[0] in scan.shortcuts for columns in match.columns.values())
        if layout.name != "claims" or not is_read or mapping.filter or mapping.scale:
            return None
        given = [field for field in layout.fields if field.name in match.constants.keys() - match.columns.keys()]
        values = {
            field.name: connection.sql(f"SELECT {constant(connection, match, field)}").to_arrow_table()[0][0]
            for field in given
        }
        columns = {name: column for name, (column,) in match.columns.items()}
        return cls(columns, values, has_lenient_fields)

    def can_stage(self, block: pa.RecordBatch) -> bool:
        """Whether every cell could be read."""
        return all(block[f"f{column}"].null_count == len(block) for column in self.columns.values())

    def staged(self, block: pa.RecordBatch) -> pa.RecordBatch:
        count = len(block)
        fields = {name: pa.repeat(value, count) for name, value in self.constants.items()}
        fields |= {name: block[f"s{column}"] for name, column in self.columns.items()}
        fields["drug"] = _is(fields.pop("benefit"), "drug") if "benefit" in fields else pa.repeat(False, count)
        if "adjustment" in fields and (reverses := _is(fields["adjustment"], "reversal")).true_count:
            fields |= {name: _negative(fields[name], reverses) for name in ("allowed", "paid") if name in fields}
        fields |= {name: _without(fields[name], word) for name, word in _STAGED_AS_BLANK.items() if name in fields}
        fields |= {UNREADABLE: pa.nulls(count, REPEATED_TEXT)} if self.has_lenient_fields else {}
        return with_required(pa.record_batch(fields), _NEVER_BLANK)


def _is(words: pa.Array, word: str) -> pa.BooleanArray:
    coded = words.dictionary_encode()
    return pc.equal(coded.indices, coded.dictionary.index(word).cast(pa.int32())).fill_null(False)


def _without(words: pa.Array, word: str) -> pa.DictionaryArray:
    coded = words.dictionary_encode()
    return pa.DictionaryArray.from_arrays(
        pc.if_else(_is(coded, word), None, coded.indices), coded.dictionary, safe=False
    )


def _negative(amounts: pa.Array, where: pa.BooleanArray) -> pa.Array:
    millionths = amounts.cast(MONEY).view(pa.int64())
    return pc.if_else(where, pc.negate(pc.abs(millionths)), millionths).view(MONEY)
