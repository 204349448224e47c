"""The source documents' figures, typed here a second time from the documents."""

import numpy as np
import polars as pl
import pytest

from fullcred.reference.published import published_figures

CMS = {
    "ma": {
        2011: (2.51, 11.1, 26865),
        2010: (2.45, 11.1, 25596),
        2009: (2.45, 11.1, 25596),
        2008: (2.33, 11.1, 23150),
        2007: (2.30, 11.1, 22557),
    },
    "part_d": {
        2011: (2.02, 11.3, 17713),
        2010: (1.86, 11.3, 15018),
        2009: (1.75, 11.3, 13294),
        2008: (1.68, 11.2, 12144),
        2007: (1.58, 11.2, 10741),
    },
    "ma_esrd": {
        2013: (0.958, 10.4, 3667),
        2012: (0.955, 10.4, 3644),
        2011: (0.963, 10.4, 3705),
        2010: (0.973, 10.3, 3746),
        2009: (0.963, 10.2, 3634),
    },
    "part_d_esrd": {
        2013: (1.62, 10.0, 10107),
        2012: (1.57, 10.0, 9436),
        2011: (1.47, 9.9, 8216),
        2010: (1.45, 9.8, 7905),
        2009: (1.41, 9.8, 7512),
    },
}
FIGURES = {figure.figure: figure for figure in published_figures()}


@pytest.mark.parametrize(("segment", "year"), [(segment, year) for segment in CMS for year in CMS[segment]])
def test_cms_rows(segment, year):
    cv, exposure, printed = CMS[segment][year]
    figure = FIGURES[f"{segment} {year} full credibility"]
    assert figure.printed == printed
    if segment != "part_d_esrd":
        assert round(figure.computed) == printed
    else:
        assert figure.computed == pytest.approx(printed, rel=0.004)
        assert not figure.agrees
        assert exposure * (19.6 * (cv - 0.005)) ** 2 < printed < exposure * (19.6 * (cv + 0.005)) ** 2


def test_the_letters_columns_differ_only_where_known():
    def differing(rule):
        return {name: f for name, f in FIGURES.items() if name.startswith(f"{rule} adjustment") and not f.agrees}

    (unpooled,) = differing("academy").values()
    assert (unpooled.figure, unpooled.printed, round(unpooled.computed, 3)) == (
        "academy adjustment at 2,500 members",
        0.147,
        0.145,
    )
    pooled = differing("academy-pooled")
    assert len(pooled) == 6
    assert max(abs(f.computed - f.printed) for f in pooled.values()) < 0.002
    assert [name for name, f in pooled.items() if "0.0363" not in f.if_different] == [
        "academy-pooled adjustment at 2,500 members"
    ]


@pytest.mark.parametrize(
    ("name", "expected", "decimals"),
    [
        ("adjusted MLR of 50,000 lives at 78%", 0.812, 9),
        ("rebate share of 50,000 lives at 78%", 0, 9),
        ("rebate share of 50,000 lives at 76%", 0.008, 9),
        ("removed from a $338,000 claim", 288_000, 9),
        ("pooling charge per member month", 1, 9),
        ("sponsor's share of costs at 120% of target", 0.095, 9),
        ("initial_net from 3.9% at $150 million", 0.0585, 9),
        ("excess_net from 3.9% at $150 million", 0.0351, 9),
        ("initial", 0.251, 3),
        ("excess", 0.151, 3),
        ("change in charge at $75 million", -0.0558, 4),
    ],
)
def test_academy_figures(name, expected, decimals):
    assert round(FIGURES[name].computed, decimals) == expected


def test_the_reports_decisions():
    assert [figure.computed for name, figure in FIGURES.items() if name.startswith("decision on")] == ["keep", "keep"]


def members_with(segment, year, cv, exposure):
    """1,000 members at two costs, solved for exactly this σ/μ and exposure."""
    costly = np.arange(1000) < 100
    standardised = (costly - costly.mean()) / costly.std(ddof=1)
    months = np.where(np.arange(1000) < round((exposure % 1) * 1000), np.ceil(exposure), np.floor(exposure))
    rows = pl.DataFrame({"allowed": 10_000 * (1 + cv * standardised), "months": months})
    return rows.with_row_index("member_id").with_columns(segment=pl.lit(segment), year=year)


def test_the_four_guidelines_come_out_of_members(job):
    job.put("members.csv", pl.concat(members_with(s, year, *row[:2]) for s in CMS for year, row in CMS[s].items()))

    def chosen(year):
        return {
            row[0]: row[1:]
            for row in job.compute(year=year)["credibility_guideline"].select("segment", "decision", "guideline").rows()
        }

    in_2013, in_2015 = chosen(2011), chosen(2013)
    assert (in_2013["ma"], in_2013["part_d"]) == (("keep", 24_000), ("revise", 18_000))
    assert (in_2015["ma_esrd"], in_2015["part_d_esrd"]) == (("set", 4_000), ("withhold", None))
