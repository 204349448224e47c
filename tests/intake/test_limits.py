import gzip
import io
import os
import zipfile

import pytest

from fullcred.errors import DataError
from support import MEMBER_HEADER, member_years

MEGABYTE = b"0,0\n" * 250_000


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            with archive.open(name, "w") as member:
                member.writelines(content if isinstance(content, list) else [content])
    return packed.getvalue()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: MEMBER_HEADER.encode() + b"x" * 50_000_000, "line 2: longer than 1,000,000 characters"),
        (lambda: member_years(2020).encode() + b"x" * 50_000_000 + b",2020,ma,1,1\n", "line 602: longer than"),
        (lambda: b"c," * 5001 + MEMBER_HEADER.encode(), "over 5,000 columns"),
        (lambda: gzip.compress(MEGABYTE) * 3000, "unpacks to over 200 times its size"),
        (lambda: zipped(big=[MEGABYTE] * 110), "unpacks to over 200 times its size"),
        (lambda: zipped(**{str(n): b"" for n in range(1001)}), "holds over 1,000 files"),
        (lambda: zipped(a=zipped(b=zipped(c=b""))), "more than 2 deep"),
        (
            lambda: zipped(**{"[Content_Types].xml": b"", "xl/sharedStrings.xml": [MEGABYTE] * 110}),
            "too large a workbook",
        ),
    ],
)
def test_past_a_limit_a_file_is_refused_in_little_memory(job, make, words):
    job.put("big", make())
    process = job.start("refresh")
    message = process.stderr.read()
    high_water = os.wait4(process.pid, 0)[2].ru_maxrss
    assert words in message
    assert high_water < 1_500_000 or os.uname().sysname != "Linux"
    assert not list((job.root / "scratch").iterdir())


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(member_years(2020).encode())[:-200],
        zipped(a=b"x")[:-10],
        b"PAR1 and no more",
        zipped(**{"[Content_Types].xml": b"<"}),
        b"\xd0\xcf\x11\xe0" + bytes(600),
    ],
    ids=["gz", "zip", "parquet", "xlsx", "xls"],
)
def test_a_damaged_file_stops_even_in_a_folder(job, content):
    job.put("members.csv", content)
    with pytest.raises(DataError, match=r"members.csv is (a )?damaged"):
        job.compute()


def test_a_members_name_never_chooses_where_it_is_written(job, tmp_path):
    names = ["../../../escaped.csv", str(tmp_path / "absolute.csv")]
    job.put(
        "members.zip",
        zipped(**{name: member_years(year).encode() for name, year in zip(names, (2019, 2020), strict=True)}),
    )
    assert job.compute()["credibility_by_year"]["year"].to_list() == [2019, 2020]
    assert not list(tmp_path.rglob("*.csv"))
