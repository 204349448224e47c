"""What a claim costs, for each way in which its history can be told. Each case has a year of its own in one refresh."""

import re
from collections import defaultdict
from itertools import accumulate

import polars as pl
import pytest

from support import Job

HEADER = "claim_id,line,member_id,service_date,adjustment,allowed,paid_date,claim_status,version,original_claim_id\n"
DELTA, REPLACE, WHOLE = (f'adjustments = "{rule}"' for rule in ("delta", "replace", "replace_claim"))
ONCE = "count_claim_total_once = true"
APRIL, MAY, JUNE = "2012-04-01", "2012-05-01", "2012-06-01"
UNSETTLED, UNPLACED, SMALL = "unsettled_claim_totals", "unplaced_adjustments", "adjustments_look_like_differences"
AMBIGUOUS = "undeclared_replacements"
DOUBTS = ["conflicting_lines", "doubtful_repeats", "repeated_claim_totals", UNPLACED, UNSETTLED, SMALL, AMBIGUOUS]


def line(
    amount, adjustment="", claim="C1", number=1, member="A", day="2012-03-05", paid="", status="", version="", of=""
):
    return [claim, number, member, day, adjustment, amount, paid, status, version, of]


def on_lines(count, *values, **more):
    return [line(*values, number=number, **more) for number in range(1, count + 1)]


def bill(*amounts, adjustment="", **more):
    return [line(amount, adjustment, number=number, **more) for number, amount in enumerate(amounts, 1)]


THRICE = [line(9000, number=number) for number in (1, 2, 3)]
REVERSED = [("", APRIL), ("8", MAY)]
VOIDED_LATER = [("", 1, APRIL), ("7", 2, MAY), ("8", 2, JUNE)]
CHAIN = [
    line(100, version=1, paid=APRIL),
    line(110, "7", claim="C2", of="C1", version=2, paid=MAY),
    line(120, "7", claim="C3", of="C2", version=3, paid=MAY),
]
# Each case is its files, its settings (or each file's), its cost, and the dollars of each warning that it gets.
HISTORIES = {
    "positive reversal": ([[line(100), line(100, "reversal"), line(80, "adjustment")]], "", 80, {}),
    "negative reversal": ([[line(100), line(-100, "reversal"), line(80, "adjustment")]], "", 80, {}),
    "two deliveries": ([[line(100)], [line("100.00", "original", number="01")]], "", 100, {}),
    "twice in a file": ([[line(100), line(100)]], "", 100, {}),
    "rebill": ([[line(100), line(100, "reversal"), line(100)]], "", 100, {}),
    "rebill delivered twice": ([[line(100), line(100, "reversal"), line(100)]] * 2, "", 100, {}),
    "rebill without codes": ([[line(100), line(-100), line(100)]], "", 100, {"conflicting_lines": 300}),
    "rebill in a later file": ([[line(100)], [line(100, "reversal"), line(100)]], "", 0, {"doubtful_repeats": 100}),
    "rebill in a later file, with no line number": (
        [[line(100, number="")], [line(100, "reversal", number=""), line(100, number="")]],
        "",
        0,
        {"doubtful_repeats": 100},
    ),
    "no line number": (
        [[line(100, number="")] * 2] * 2,
        "",
        200,
        {"doubtful_repeats": 100, "repeated_claim_totals": 100},
    ),
    "no claim id": ([[line(100, claim="")] * 2, [line(100, claim="")]], "", 300, {"doubtful_repeats": 100}),
    "different amounts": ([[line(100), line(120)]], "", 220, {"conflicting_lines": 220}),
    "claim total": ([THRICE], "", 27_000, {"repeated_claim_totals": 18_000}),
    "claim total once": (
        [[*THRICE, line(5, claim="C2"), line(5, claim="C2", number=2), line(6, claim="C2", number=3)]],
        ONCE,
        9_016,
        {},
    ),
    "claim total on an adjustment whose original never came": (
        [on_lines(4, 90, "adjustment", paid=MAY)],
        ONCE,
        90,
        {UNPLACED: 90},
    ),
    "claim total across years": ([[line(9000), line(9000, number=2, day="2013-01-02")]], ONCE, 9_000, {}),
    "replacement": (
        [
            [
                line(100, paid="2012-04-01"),
                line(90, "adjustment", paid="2012-05-01"),
                line(80, "adjustment", paid="2012-06-01"),
            ]
        ],
        REPLACE,
        80,
        {},
    ),
    "replacement after reversal": ([[line(100), line(100, "reversal"), line(80, "adjustment")]], REPLACE, 80, {}),
    "replacement reversed": ([[line(100), line(80, "adjustment"), line(80, "reversal")]], REPLACE, 0, {}),
    "replacements without line numbers": (
        [[line(100, number=""), line(80, "adjustment", number=""), line(70, "adjustment", number="")]],
        REPLACE,
        150,
        {"doubtful_repeats": 150},
    ),
    "claim id without its zeros": (
        [[line(100, claim="007")], [line(100, claim="7")]],
        "",
        200,
        {"conflicting_lines": 200},
    ),
    "paid date in one delivery": (
        [[line(100, number="")], [line(100, number="", paid="2012-04-01")]],
        "",
        200,
        {"conflicting_lines": 200},
    ),
    "with and without line numbers": (
        [[line(60), line(40, number=2)], [line(100, number="")]],
        "",
        200,
        {"conflicting_lines": 200},
    ),
    "two originals and an adjustment": (
        [[line(1000, paid="2012-04-01"), line(200, "adjustment")], [line(1000)]],
        "",
        2200,
        {"conflicting_lines": 2000},
    ),
    "billed again for another amount": ([[line(100), line(100, "reversal"), line(120)]], "", 120, {}),
    "undated replacement": ([[line(1000, paid="2012-04-01"), line(1200, "adjustment")]], REPLACE, 1200, {}),
    "undated reversal of a replacement": (
        [[line(100, paid="2012-04-01"), line(80, "adjustment", paid="2012-05-01"), line(80, "reversal")]],
        REPLACE,
        0,
        {},
    ),
    **{
        f"replacement {how}": (
            [[line(1000, **original), line(1200, "adjustment", **adjustment)]],
            REPLACE,
            2200,
            {"unplaced_adjustments": 1200},
        )
        for how, original, adjustment in (
            ("without its line number", {}, {"number": ""}),
            ("without its zeros", {"claim": "0077"}, {"claim": "77"}),
            ("without a claim id", {"claim": ""}, {"claim": ""}),
        )
    },
    "claim total adjusted twice": (
        [
            [
                line(amount, code, number=number)
                for amount, code in zip(
                    (1000, 1000, 1200, 1200, 1500), ("", *("reversal", "adjustment") * 2), strict=True
                )
                for number in (1, 2, 3)
            ]
        ],
        ONCE,
        1500,
        {},
    ),
    "a longer claim billed again": (
        [[*on_lines(3, 1000), *on_lines(3, 1000, "reversal"), *on_lines(4, 1200)]],
        ONCE,
        1200,
        {},
    ),
    "a shorter claim as the replacement": (
        [[*on_lines(3, 1000, paid="2012-04-01"), *on_lines(2, 1200, "adjustment", paid="2012-05-01")]],
        f"{ONCE}\n{REPLACE}",
        1200,
        {},
    ),
    "claim total paid on two days": (
        [[line(9000, paid="2012-04-01"), line(9000, number=2, paid="2012-05-01")]],
        ONCE,
        9000,
        {},
    ),
    "two of three lines reversed": (
        [[*on_lines(2, 50), line(300, number=3), *on_lines(2, 50, "reversal")]],
        ONCE,
        300,
        {UNSETTLED: 100},
    ),
    "a line billed again at its neighbour's amount": (
        [[*on_lines(2, 100), line(150, number=2), line(150, "reversal", number=2)]],
        ONCE,
        200,
        {UNSETTLED: 200},
    ),
    "rebill without line numbers": (
        [[line(100, code, number="") for code in ("", "reversal", "")]],
        ONCE,
        100,
        {"doubtful_repeats": 100},
    ),
    "the original reversed after its replacement": (
        [
            [
                line(100, paid="2012-04-01"),
                line(80, "adjustment", paid="2012-05-01"),
                line(100, "reversal", paid="2012-05-02"),
            ]
        ],
        REPLACE,
        80,
        {},
    ),
    "a replacement reversed and billed again": (
        [[line(100), line(80, "adjustment"), line(80, "reversal"), line(80, "adjustment")]],
        REPLACE,
        80,
        {},
    ),
    "an original that may follow its replacement": (
        [[line(100), line(80, "adjustment"), line(80, "reversal"), line(90)]],
        REPLACE,
        0,
        {"unplaced_adjustments": 80},
    ),
    "replacement for another member": (
        [[line(100), line(90, "adjustment", member="B")]],
        REPLACE,
        100,
        {"unplaced_adjustments": 90},
    ),
    "replacement of a claim with no first line": (
        [[line(60, number=10), line(40, number=20), line(120, "adjustment", number="")]],
        REPLACE,
        220,
        {"unplaced_adjustments": 120},
    ),
    "a history with and without paid dates": (
        [
            [line(100, paid=paid), line(100, "reversal", paid=paid), line(80, "adjustment", paid=paid)]
            for paid in ("", "2012-04-01")
        ],
        "",
        160,
        {"conflicting_lines": 560},
    ),
    "claim total reversed on some lines": ([[*THRICE, *on_lines(3, 9000, "reversal")[1:]]], ONCE, 0, {UNSETTLED: 9000}),
    **{
        f"billed again for another day, {settings or 'by default'}": (
            [[line(100), line(100, "reversal"), line(100, day="2012-03-06")]],
            settings,
            100,
            {},
        )
        for settings in ("", ONCE)
    },
    "a claim that grows and then shrinks": (
        [[line(100), *on_lines(3, 300, "adjustment", paid=APRIL), *on_lines(2, 250, "adjustment", paid=MAY)]],
        f"{ONCE}\n{REPLACE}",
        250,
        {},
    ),
    "a total beside a denied line": ([[*on_lines(2, 300), line(0, number=3)]], ONCE, 600, {UNSETTLED: 600}),
    "a total billed again on other lines": (
        [[*on_lines(3, 300, paid=APRIL), *on_lines(3, 300, "reversal", paid=MAY), *on_lines(3, 250, paid=MAY)[1:]]],
        ONCE,
        500,
        {UNSETTLED: 1400},
    ),
    "one of two equal lines reversed, and a line added": (
        [[*on_lines(2, 100, paid=APRIL), line(100, "reversal", number=2, paid=MAY), line(70, number=3, paid=MAY)]],
        ONCE,
        170,
        {UNSETTLED: 200},
    ),
    "the first line adjusted to the amount of the third": (
        [[*bill(100, 100, 70, paid=APRIL), line(70, "adjustment", paid=MAY)]],
        f"{ONCE}\n{REPLACE}",
        240,
        {UNSETTLED: 100},
    ),
    "a total billed again, and a line added": (
        [[line(100, paid=APRIL), *(line(100, code, paid=MAY) for code in "87"), line(100, number=2, paid=JUNE)]],
        f"{ONCE}\n{DELTA}",
        100,
        {},
    ),
    "billed again at the same amount, and then voided": (
        [[line(100, paid=APRIL), *(line(100, code, paid=MAY) for code in "87"), line(100, "8", paid=JUNE)]],
        REPLACE,
        0,
        {},
    ),
    **{
        f"a reversal that comes with its original again, on line {number!r}": (
            [[line(100, number=number, paid=APRIL)], [line(100, c, number=number, paid=day) for c, day in REVERSED]],
            DELTA,
            0,
            {},
        )
        for number in (1, "")
    },
    **{
        f"a total billed again on further lines at {again}, {settings}": (
            [
                [
                    *on_lines(2, 100, paid=APRIL),
                    *on_lines(2, 100, "reversal", paid=MAY),
                    *on_lines(4, again, paid=MAY)[2:],
                ]
            ],
            f"{ONCE}\n{settings}",
            again,
            {},
        )
        for again in (100, 120)
        for settings in (DELTA, REPLACE)
    },
    "the third of three lines billed again": (
        [[*bill(50, 50, 300, paid=APRIL), *(line(300, code, number=3, paid=MAY) for code in ("reversal", ""))]],
        ONCE,
        400,
        {UNSETTLED: 100},
    ),
    "a total reversed on two days": (
        [[*on_lines(2, 100, paid=APRIL), line(100, "reversal", paid=MAY), line(100, "reversal", number=2, paid=JUNE)]],
        ONCE,
        0,
        {},
    ),
    "a total that may be billed again on a further line": (
        [[line(100), line(100, "reversal"), line(100, number=2)]],
        ONCE,
        0,
        {UNSETTLED: 100},
    ),
    "a new total on only the second line": (
        [[*on_lines(2, 1000), line(1200, "adjustment", number=2)]],
        f"{ONCE}\n{REPLACE}",
        2200,
        {UNSETTLED: 1000},
    ),
    "a total on an added line": (
        [[line(100), line(120, "adjustment", number=2)]],
        f"{ONCE}\n{REPLACE}",
        220,
        {UNPLACED: 120},
    ),
    "a total without line numbers, reversed on one line": (
        [
            [
                *[line(100, number="", paid=APRIL)] * 2,
                line(100, "reversal", number="", paid=MAY),
                *[line(120, "adjustment", number="", paid=MAY)] * 2,
            ]
        ],
        f"{ONCE}\n{DELTA}",
        120,
        {"doubtful_repeats": 220},
    ),
    **{
        f"totals with only versions, {settings}": (
            [
                [
                    line(100, code, number="", version=version)
                    for code, version in (("", 1), ("8", 1), ("7", 2), ("8", 2), ("7", 3))
                ]
            ],
            f"{ONCE}\n{settings}",
            100,
            {},
        )
        for settings in (DELTA, REPLACE)
    },
    "an original not yet paid": ([[line(100, paid="9999-12-31"), line(80, "adjustment", paid=MAY)]], REPLACE, 80, {}),
    **{
        f"replacement {doubt}": ([history], REPLACE, cost, {"unplaced_adjustments": at_stake})
        for doubt, history, cost, at_stake in (
            ("under a new claim id", [line(100), line(80, "adjustment", claim="C1A")], 180, 80),
            ("before its original", [line(80, "adjustment", paid=APRIL), line(100, paid=MAY)], 180, 80),
            (
                "of one line or all",
                [line(n, code, number="") for n, code in ((9, ""), (5, ""), (8, "adjustment"))],
                8,
                8,
            ),
            (
                "or its original reversed",
                [line(9), line(9, "adjustment", paid=APRIL), line(9, "reversal", paid=MAY)],
                0,
                9,
            ),
        )
    },
    "replacement across years": ([[line(100)], [line(80, "adjustment", day="2013-01-02")]], REPLACE, 80, {}),
    "denied, then billed again": ([[line(100, status="DENIED"), line(100, claim="C2", status="PAID")]], "", 100, {}),
    "pending, then paid": ([[line(100, status="Pended")], [line(100, paid=MAY, status="paid")]], "", 100, {}),
    "a status that is not known": ([[line(100, status="X9")]], "", 100, {}),
    "an undeclared replacement": ([[line(100), line(120, "adjustment")]], "", 220, {AMBIGUOUS: 120 / 220}),
    "an undeclared replacement of one line": (
        [[*bill(100, 900), line(120, "adjustment")]],
        "",
        1120,
        {AMBIGUOUS: 120 / 1120},
    ),
    "an undeclared replacement under a new id": (
        [[line(100), line(100, claim="C2", of="C1")]],
        "",
        200,
        {AMBIGUOUS: 0.5},
    ),
    "a small difference": ([[line(100), line(-20, "adjustment")]], "", 80, {}),
    "a confirmed difference": ([[line(100), line(120, "adjustment")]], DELTA, 220, {}),
    "refills that share an id": (
        [[*(line(100, day=f"2012-0{month}-05") for month in (1, 2, 3)), line(90, "adjustment")]],
        REPLACE,
        290,
        {"conflicting_lines": 200},
    ),
    "one line of two replaced": ([[*bill(100, 900), line(120, "adjustment")]], REPLACE, 1020, {}),
    "a difference taken for a line": ([[line(100), line(-20, "adjustment")]], REPLACE, -20, {SMALL: 5}),
    **{
        f"a claim replaced by {what}": ([bill(100, 900, paid=APRIL), [replacement]], WHOLE, cost, doubts)
        for what, replacement, cost, doubts in (
            ("one small line", line(100, "adjustment", paid=MAY), 100, {SMALL: 10}),
            ("one line", line(1000, "7", paid=MAY), 1000, {}),
            ("its second line", line(90, "adjustment", number=2, paid=MAY), 90, {SMALL: 1000 / 90}),
            ("a void of no amount", line(0, "8", paid=MAY), 0, {}),
            ("a denial", line(950, "adjustment", paid=MAY, status="denied"), 0, {}),
            ("a version that is pending", line(950, "adjustment", paid=MAY, status="pending"), 1000, {}),
            ("a claim under a new id", line(950, claim="C2", of="C1", paid=MAY), 950, {}),
            ("a version with no code", line(950, paid=MAY), 950, {}),
            ("a version for next year", line(950, "adjustment", day="2013-01-02", paid="2013-02-01"), 950, {}),
            ("a version for another member", line(950, "7", member="B", paid=MAY), 0, {UNPLACED: 1000}),
        )
    },
    "a claim replaced with no dates": ([[line(100), line(120, "adjustment")]], WHOLE, 120, {}),
    "a claim voided on its first day": ([[line(100, paid=MAY), line(100, "reversal", paid=MAY)]], WHOLE, 0, {}),
    "a claim reversed and billed again": (
        [[line(100, paid=APRIL), line(100, "reversal", paid=MAY), line(80, paid=MAY)]],
        WHOLE,
        80,
        {},
    ),
    "a last version with a denied line": (
        [[*bill(100, 900, paid=APRIL), line(100, "7", paid=MAY, status="denied"), line(800, "7", number=2, paid=MAY)]],
        WHOLE,
        800,
        {},
    ),
    "version numbers outrank paid dates": (
        [[line(100, version=10, paid=APRIL), line(90, version=9, paid=MAY)]],
        WHOLE,
        100,
        {},
    ),
    "ids that each name the one before": (
        [[line(100), line(90, claim="C2", of="C1"), line(80, claim="C3", of="C2")]],
        WHOLE,
        80,
        {},
    ),
    "ids that name the first": (
        [[line(100, paid=APRIL), line(90, claim="C2", of="C1", paid=MAY), line(80, claim="C3", of="C1", paid=JUNE)]],
        WHOLE,
        80,
        {},
    ),
    "a last version delivered twice": (
        [[line(100, paid=APRIL), *bill(60, 30, adjustment="7", paid=MAY)], bill(60, 30, adjustment="7", paid=MAY)],
        WHOLE,
        90,
        {},
    ),
    "a claim paid in two parts": ([[line(100, paid=APRIL), line(70, number=2, paid=MAY)]], WHOLE, 70, {UNPLACED: 100}),
    "different amounts in two files": ([[line(100)], [line(120)]], "", 220, {"conflicting_lines": 220}),
    "the same sum on other lines": ([bill(100, 200), bill(200, 100)], "", 600, {"conflicting_lines": 600}),
    "a resent claim with one line changed": (
        [[*bill(100, 200), *bill(-5, -6, adjustment="adjustment")], bill(100, 250)],
        DELTA,
        539,
        {"conflicting_lines": 450},
    ),
    "equal differences in two versions": (
        [[line(100, version=1), *(line(20, "adjustment", version=n, paid=MAY) for n in (2, 3))]],
        DELTA,
        140,
        {},
    ),
    "versions with no code or line number": (
        [[line(100, number="", version=1, paid=APRIL), line(120, number="", version=2, paid=MAY)]],
        "",
        220,
        {"conflicting_lines": 220},
    ),
    "versions that begin again under a new id": (
        [[line(100, version=1), line(90, version=2), line(80, claim="C2", of="C1", version=1)]],
        WHOLE,
        80,
        {},
    ),
    "versions that begin again under each of two new ids": (
        [
            [
                line(100, version=1),
                *(line(n, claim="C2", of="C1", version=v) for n, v in ((90, 1), (80, 2))),
                line(70, claim="C3", of="C2", version=1),
            ]
        ],
        WHOLE,
        70,
        {},
    ),
    "a chain whose last id names the first": ([[*CHAIN, line(130, "7", "C4", of="C1", version=4)]], WHOLE, 130, {}),
    "the same, line by line": ([[*CHAIN, line(130, "7", "C4", of="C1", version=4)]], REPLACE, 130, {}),
    "a chain whose void names the first id, and so may mean only that": (
        [[*CHAIN, line(0, "8", "C4", of="C1", version=4)]],
        WHOLE,
        0,
        {UNPLACED: 100},
    ),
    "a chain whose first id is reversed late": ([[*CHAIN, line(100, "8", version=1, paid=JUNE)]], WHOLE, 120, {}),
    "a chain whose first id is billed again late": (
        [[*CHAIN, line(130, "7", version=4, paid=JUNE)]],
        WHOLE,
        120,
        {UNPLACED: 100},
    ),
    "a chain whose void names the first id and has the last number": (
        [[*CHAIN, line(120, "8", "C4", of="C1", version=3, paid=JUNE)]],
        WHOLE,
        120,
        {UNPLACED: 100},
    ),
    "two replacements on one day": (
        [[line(100, paid=APRIL), *(line(n, "7", claim=f"R{n}", of="C1", paid=MAY) for n in (90, 80))]],
        WHOLE,
        170,
        {UNPLACED: 100},
    ),
    "a replacement voided on its own day": (
        [[line(100, paid=APRIL), line(80, "7", paid=MAY), line(80, "8", paid=MAY)]],
        WHOLE,
        80,
        {UNPLACED: 100},
    ),
    "the old id voided after its replacement": (
        [[line(100, paid=APRIL), line(80, claim="C2", of="C1", paid=MAY), line(100, "8", paid=JUNE)]],
        WHOLE,
        0,
        {UNPLACED: 100},
    ),
    "claim totals in whole versions": (
        [[*on_lines(3, 300, paid=APRIL), *on_lines(2, 250, "7", paid=MAY)]],
        f"{ONCE}\n{WHOLE}",
        250,
        {},
    ),
    "a line replaced under a new id": ([[line(100), line(80, "adjustment", claim="C2", of="C1")]], REPLACE, 80, {}),
    "a reversal of nothing": ([[line(100, "reversal")]], REPLACE, -100, {UNPLACED: 100}),
    "a reversal of nothing, delivered twice": ([[line(100, "reversal")]] * 2, REPLACE, -100, {UNPLACED: 100}),
    "a total reversed with no original": ([on_lines(3, 100, "reversal")], f"{ONCE}\n{REPLACE}", -100, {UNPLACED: 100}),
    "a reversal under an id of its own": ([[line(100), line(100, "reversal", claim="R1")]], DELTA, 0, {}),
    **{
        f"{what}, {settings}": ([history], settings, cost, {UNPLACED: -cost})
        for settings in (DELTA, REPLACE)
        for what, history, cost in (
            ("a denied claim reversed", [line(100, status="denied"), line(100, "reversal")], -100),
            ("a rebill with no first billing", [line(100, "reversal", paid=MAY), line(80, paid=MAY)], -20),
            ("reversed twice", [line(100, paid=APRIL), *(line(100, "8", paid=day) for day in (MAY, JUNE))], -100),
        )
    },
    **{
        f"a void with the number of its version, {how}, {settings}": ([history], settings, 100, {UNPLACED: 100})
        for settings in (REPLACE, WHOLE)
        for how, history in (
            ("dated", [line(100, code, version=n, paid=day) for code, n, day in VOIDED_LATER]),
            ("undated", [line(100, code, version=n) for code, n in (("", 1), ("8", 1), ("7", 2), ("8", 2))]),
        )
    },
    "two changes on one day, in two files": (
        [[line(100, paid=APRIL)], *([line(old, "8", paid=MAY), line(120, "7", paid=MAY)] for old in (100, 120))],
        DELTA,
        0,
        {"doubtful_repeats": 120},
    ),
    "a reversal of another amount": ([[line(100, paid=APRIL), line(80, "reversal", paid=MAY)]], REPLACE, 20, {}),
    **{
        f"differences for a claim under {rule}": (
            [[line(100, paid=APRIL)], [line(60, "adjustment", paid=MAY)]],
            (rule, DELTA),
            60,
            {UNPLACED: dollars},
        )
        for rule, dollars in ((WHOLE, 100), (REPLACE, 60))
    },
    "only the file of replacements is declared": (
        [[line(100, paid=APRIL)], [line(60, "adjustment", paid=MAY)]],
        ("", WHOLE),
        60,
        {},
    ),
}


def years_taken(case):
    return 1 + ("2013-" in str(HISTORIES[case][0]))


FIRST_YEARS = dict(zip(HISTORIES, accumulate(map(years_taken, HISTORIES), initial=1904), strict=False))
assert max(FIRST_YEARS.values()) < 2098, "later paid dates are taken for placeholders"


def year_of(case):
    return FIRST_YEARS[case]


def written(cells, case):
    """With this case's own years and claim ids."""
    claim, number, member, day, adjustment, amount, paid, status, version, of = cells
    claim, of = (f"{id}{year_of(case)}" if id else "" for id in (claim, of))
    day, paid = (re.sub("^201[23]", lambda year: str(int(year[0]) - 2012 + year_of(case)), d) for d in (day, paid))
    return f"{claim},{number},{member},{day},{adjustment},{amount},{paid},{status},{version},{of}\n"


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    job, files = Job(tmp_path_factory.mktemp("histories")), defaultdict(str)
    for case, (deliveries, settings, _, _) in HISTORIES.items():
        for number, lines in enumerate(deliveries):
            own_settings = settings if isinstance(settings, str) else settings[number]
            files[own_settings, number] += "".join(written(cells, case) for cells in lines)
    names = {key: f"claims-{number}.csv" for number, key in enumerate(files)}
    for key, lines in files.items():
        job.put(names[key], HEADER + lines)
    job.configure("".join(f'[[layout]]\nmatch = "{name}"\n{settings}\n' for (settings, _), name in names.items()))
    job.put("spans.csv", "member_id,start_date,end_date,coverage\nA,1904-01-01,,medical\n")
    return job.check(), job.members()


@pytest.mark.xdist_group("histories")
@pytest.mark.parametrize("case", HISTORIES)
def test_a_history_costs_what_its_rule_says(settled, case):
    (tables, members), years = settled, range(year_of(case), year_of(case) + years_taken(case))
    _, _, cost, doubts = HISTORIES[case]
    assert sum(allowed for (_, year, _), (_, allowed) in members.items() if year in years) == cost
    found = tables["findings"].filter(pl.col("check").is_in(DOUBTS), pl.col("year").is_in(years))
    assert dict(found.select("check", "observed").rows()) == pytest.approx(doubts)


@pytest.mark.xdist_group("histories")
def test_what_is_set_aside_is_in_the_reconciliation(settled):
    def outcomes(case):
        rows = settled[0]["reconciliation"].filter(layout="claims", year=year_of(case))
        return {outcome: float(dollars) for outcome, dollars in rows.select("outcome", "dollars").rows()}

    assert outcomes("denied, then billed again") == {"read": 200, "used": 100, "denied": 100}
    assert outcomes("pending, then paid") == {"read": 200, "used": 100, "pending": 100}
    assert outcomes("a claim replaced by a denial") == {"read": 1950, "replaced or voided": 1000, "denied": 950}


@pytest.mark.xdist_group("histories")
def test_an_undeclared_replacement_gives_the_total_under_each_setting(settled):
    (message,) = settled[0]["findings"].filter(check=AMBIGUOUS, year=year_of("an undeclared replacement of one line"))[
        "message"
    ]
    assert '$1,120.00 with adjustments = "delta", $1,020.00 with "replace" and $120.00 with "replace_claim"' in message
