"""Writing the proposed entry. Of a file's contents it prints only column names and short lists of codes."""

import glob
import json
import re
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from fullcred.errors import DataError
from fullcred.intake.engine import ReadingEngine
from fullcred.intake.folders import is_companion, partition_of
from fullcred.intake.formats.archives import File, Unpacker
from fullcred.intake.formats.detection import sources
from fullcred.intake.formats.source import NotRead, Source
from fullcred.intake.formats.workbooks import Sheet
from fullcred.intake.layouts.fields import ID, MEMBER_ID, MONEY, Field, Layout
from fullcred.intake.layouts.ignored import ignored_columns, listed, notable_columns
from fullcred.intake.layouts.match import Columns, Match, Origin, match_columns
from fullcred.intake.layouts.recognition import UNMAPPED, describe_miss, recognise, validate, year_in
from fullcred.intake.layouts.registry import LAYOUTS
from fullcred.intake.proposing.guessing import EXACT, guess_columns, guess_layout
from fullcred.intake.proposing.sample import Column, Sample, sample_of
from fullcred.intake.proposing.vocabulary import SUFFIX, meaning, spelt_out
from fullcred.intake.reading import is_data
from fullcred.workspace.mapping import Mapping
from fullcred.workspace.settings import Run

_MOST_CODES = 20
_CODE = re.compile(r"[^\d\n]{1,24}|\w{1,2}")  # anything longer with a digit in it may be an id


def propose(path: Path, kind: str | None = None) -> str:
    """An entry for each table in a file, as TOML."""
    validate(Mapping(match=path.name, kind=kind))
    entries, problems = [], []
    with tempfile.TemporaryDirectory() as folder, ReadingEngine(Run(), scratch := Path(folder)).connect() as connection:
        for file in Unpacker(File(path, (path.name,)), scratch).files():
            origin = Origin(year_in(file.names[-1]) or year_in(path.name), partition_of(path.resolve(), file.names[1:]))
            try:
                tables = sources(file, UNMAPPED, connection, scratch) if not is_companion(file.names[-1]) else ()
                entries += ["\n".join(_entry(file, table, origin, kind)) for table in tables if is_data(table)]
            except NotRead as reason:
                problems.append(str(reason))
    if not any(entries):
        raise DataError("\n".join(problems) or f"{path.name} holds no table. Name a file of data.")
    return "\n\n".join([*filter(None, entries), *map(_comment, problems)])


def _entry(file: File, source: Source, origin: Origin, kind: str | None) -> Iterator[str]:
    nearest = recognise(source, UNMAPPED, [LAYOUTS[kind]] if kind else list(LAYOUTS.values()), origin)
    known = nearest if nearest and nearest.fits else None
    if not (sample := sample_of(source, known.header if known else None)):
        return
    layout = LAYOUTS[kind] if kind else _likeliest(source, sample, nearest)
    name = file.names[0] if file.names[0] == f"{file.names[-1]}.gz" else file.names[-1]
    lines = ["[[layout]]", f"match = {_toml(glob.escape(name))}"]
    lines += [f"sheet = {_toml(source.title)}"] if isinstance(source, Sheet) else []
    lines += [f'kind = "{layout.name}"' + ("" if known or kind else "  # guess")]
    lines += _shape(sample)
    if not (known and layout.is_publishers):
        lines += _fields(sample, layout, origin)
    if known:
        yield _comment(f"{source.name} is recognised as {layout.name} without an entry.")
    yield from lines
    yield from _what_is_left(sample, layout, origin, Mapping(**tomllib.loads("\n".join(lines))["layout"][0]))


def _likeliest(source: Source, sample: Sample, nearest: Match | None) -> Layout:
    if nearest and nearest.fits:
        return nearest.layout
    if nearest and nearest.layout.is_publishers and nearest.found > len(nearest.missing):
        if nearest.is_lookalike:
            raise NotRead(f"{source.name} {describe_miss(nearest)}.")
        return nearest.layout
    return guess_layout(sample)


def _shape(sample: Sample) -> Iterator[str]:
    if sample.widths:
        yield f"widths = {list(sample.widths)}  # guess, from the spaces that line up"
    if not sample.has_names:
        yield f"header = {_toml(sample.header.cells)}  # guess: the first row looks like a record"


def _fields(sample: Sample, layout: Layout, origin: Origin) -> Iterator[str]:
    guesses = guess_columns(sample, layout)
    fields = {field.name: field for field in layout.fields}
    suffixes = [column.name for column in sample.columns if re.fullmatch(SUFFIX, spelt_out(column.name))]
    paid_alone = {"allowed", "paid"} <= guesses.keys() and guesses["allowed"].column is guesses["paid"].column
    for name, (column, basis) in guesses.items():
        if fields[name].type is MEMBER_ID and suffixes:
            yield f"columns.{name} = {_toml([column.name, suffixes[0]])}  # guess: an id in two parts, in every file"
        elif paid_alone and name in ("allowed", "paid"):
            yield f"columns.{name} = {_toml(column.name)}  # guess: the only amount is what was paid"
        elif basis != EXACT:
            yield f"columns.{name} = {_toml(column.name)}  # guess, from its {basis}"
    if layout.name == "member_year":
        yield from _stand_ins({*guesses, *origin.partition}, origin.year)
    ids = {
        value
        for name, guess in guesses.items()
        if fields[name].type in (MEMBER_ID, ID)
        for value in guess.column.values
    }
    for name, guess in guesses.items():
        yield from _scale(fields[name], guess.column)
        yield from _codes(fields[name], guess.column, ids)
    dates = [
        value
        for name, guess in guesses.items()
        if fields[name].type.sql_type == "DATE"
        for value in guess.column.values
    ]
    yield from _date_format(dates)


def _stand_ins(found: set[str], year: str | None) -> Iterator[str]:
    lines = {
        "member_id": "row_is_member = true  # guess: no column looks like an id",
        "year": year and f"constants.year = {year}  # guess, from the file's name",
        "segment": 'constants.segment = "all"  # guess: give these members\' segment a name',
        "months": "constants.months = 12  # guess: everyone is covered all year",
    }
    return (line for name, line in lines.items() if line and name not in found)


def _scale(field: Field, column: Column) -> Iterator[str]:
    is_fraction = [re.fullmatch(r"0?[.,]\d+|[01]([.,]0*)?", value) for value in column.values]
    if field.name == "months" and len(is_fraction) > 1 and all(is_fraction):
        yield "scale.months = 12  # guess: no value is above 1, so they look like years"
    if field.type is MONEY and "cents" in spelt_out(column.name).split():
        yield f"scale.{field.name} = 0.01  # guess: its name says cents"


def _codes(field: Field, column: Column, ids: set[str]) -> Iterator[str]:
    spellings = field.type.spellings
    unknown = {value.lower(): value for value in column.values if spellings and value.lower() not in spellings}
    if len(unknown) > _MOST_CODES or not all(_CODE.fullmatch(code) and code not in ids for code in unknown.values()):
        yield f"# TO DO: the values for {field.name} do not look like codes, so they are not listed. Check its column."
        return
    for code in sorted(unknown.values()):
        if word := meaning(field.name, code):
            yield f'codes.{field.name}.{_toml(code)} = "{word}"  # guess'
        else:
            yield f'# TO DO: codes.{field.name}.{_toml(code)} = "..."  # {field.type.expected}'


def _date_format(dates: list[str]) -> Iterator[str]:
    numbered = [found for value in dates if (found := re.match(r"(\d\d?)([-/.])(\d\d?)\2\d{4}", value))]
    if numbered and all(int(found[1]) <= 12 and int(found[3]) <= 12 for found in numbered):
        day_first = numbered[0][2].join(("%d", "%m", "%Y"))
        yield f'# These dates may be day first or month first. If day first, add: date_format = "{day_first}"'


def _what_is_left(sample: Sample, layout: Layout, origin: Origin, mapping: Mapping) -> Iterator[str]:
    match = match_columns(layout, Columns.of(sample.header, origin.partition), mapping, origin.year)
    for name in match.missing:
        yield f'# TO DO: no column looks like {name}. Add columns.{name} = "..." or constants.{name} = ...'
    for name, topic in notable_columns(match).items():
        yield f"# TO DO: {_toml(name)} is not read, and may matter ({topic}). Map it, filter on it, or ignore it."
    if ignored := ignored_columns(match):
        yield _comment(f"Not read: {listed(ignored)}")


def _toml(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return "# " + re.sub(r"[\x00-\x1f\x7f]+", " ", text)
