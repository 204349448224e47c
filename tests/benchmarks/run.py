"""Whole processes, run in turn, with their times, ratios and peak memory. docs/performance.md has the results.

Usage: run.py [--runs N] [--data FOLDER] [SECTION...]
"""

import argparse
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import psutil
from forms import FORMS

HERE = Path(__file__).parent
FULLCRED = Path(sys.executable).with_name("fullcred")
LINES, MEMBERS = 20_000_000, 500_000
LEDGER_MEMBERS = 250_000
STUDIES = """
[[study]]
name = "by region"
by = ["region"]
[[study]]
name = "inpatient by age, capped"
bands = { birth_date = [65, 75, 85] }
claims = { category = ["IP"] }
cap = 100000
[[study]]
name = "risk-adjusted"
risk_score = "risk_score"
"""


class Run(NamedTuple):
    started: float
    seconds: float
    gigabytes: float


@contextmanager
def memory_of_children(program):
    """A program's own peak leaves out the processes that it starts."""
    samples, ended = [0], threading.Event()

    def sample():
        while not ended.wait(0.25):
            with suppress(psutil.Error):
                samples.append(sum(child.memory_info().rss for child in program.children()))

    threading.Thread(target=sample, daemon=True).start()
    yield samples
    ended.set()


class Bench:
    def __init__(self, folder, runs):
        self.folder, self.runs = folder.resolve(), runs
        self.workspace = self.folder / "workspace"
        self.measured = defaultdict(list)

    def data(self, function, *arguments):
        """Made in another process, whose memory a child's peak would otherwise inherit."""
        module = "ledger" if "ledger" in function else "data"
        program = f"import {module} as m; print(m.{function}(m.Path({str(self.folder)!r}), *{arguments}))"
        return Path(subprocess.check_output([sys.executable, "-c", program], cwd=HERE, text=True).strip())

    def run(self, name, *command):
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            started = time.perf_counter()
            program = psutil.Popen(list(map(str, command)), stdout=output, stderr=errors)
            with memory_of_children(program) as samples:
                _, status, usage = os.wait4(program.pid, 0)
            peak = (usage.ru_maxrss * 1024 + max(samples)) / 1e9
            self.measured[name].append(Run(started, time.perf_counter() - started, peak))
            output.seek(0), errors.seek(0)
            if status:
                sys.exit(f"{name} failed:\n{errors.read()}")
            return output.read()

    def fullcred(self, name, *arguments, fresh=False):
        if fresh:
            shutil.rmtree(self.workspace, ignore_errors=True)
        return self.run(name, FULLCRED, *arguments, "--workspace", self.workspace)

    def ratio(self, run, base):
        """To the runs of `base` nearest before and after it, since a shared machine's speed drifts."""
        before = [other.seconds for other in self.measured[base] if other.started < run.started]
        after = [other.seconds for other in self.measured[base] if other.started > run.started]
        return run.seconds / mean(before[-1:] + after[:1])

    def report(self, base, *names):
        def spread(values):
            return f"{median(values):7.2f} ({min(values):.2f}-{max(values):.2f})"

        for name in names:
            runs = self.measured[name]
            ratios = f"{spread([self.ratio(run, base) for run in runs])} × {base}" if base and base != name else ""
            peak = max(run.gigabytes for run in runs)
            print(f"{name:<34}{spread([run.seconds for run in runs])} s {peak:5.2f} GB {ratios}", flush=True)

    def published_cv(self):
        return json.loads(self.fullcred("show", "show", "credibility_by_year", "--format", "json"))[-1]["cv"]

    def first_refresh(self):
        if not self.measured["first refresh"]:
            self.fullcred("first refresh", "refresh", self.data("claims_year", LINES, MEMBERS), fresh=True)


def declared(bench, rule, more=""):
    (path := bench.folder / "settings.toml").write_text(f'[claims]\nadjustments = "{rule}"\n{more}')
    return "--settings", path


def ledger(bench):
    """The headline: a payer's ledger, beside a script that keeps each claim's last version."""
    folder, rules = bench.data("ledger", LEDGER_MEMBERS), ("add", "replace", "replace_claim")
    added = {
        "a file that reaches both years": folder / "claims_paid_202302.csv",
        "one more monthly file": folder / "claims_paid_202312.csv",
    }
    others = sorted({*folder.glob("*.csv")} - {*added.values()})
    all_but_one = [*others, added["a file that reaches both years"]]

    def script():
        return float(bench.run("script", sys.executable, HERE / "peers.py", "ledger", folder))

    time.sleep(2)
    for _ in range(bench.runs):
        for rule in rules:
            answer = script()
            bench.fullcred(rule, "refresh", folder, *declared(bench, rule), fresh=True)
        cv = bench.published_cv()
        assert math.isclose(answer, cv, rel_tol=1e-9), (answer, cv)
        script()
        bench.fullcred("with three studies", "refresh", folder, *declared(bench, "replace_claim", STUDIES), fresh=True)
        script()
        settings = declared(bench, "replace_claim")
        bench.fullcred("all but two files", "refresh", *others, *settings, fresh=True)
        for count, name in enumerate(added, 1):
            script()
            files = [*others, *list(added.values())[:count]]
            assert bench.fullcred(name, "refresh", *files, *settings).startswith("Published")
        assert bench.published_cv() == cv
        assert bench.fullcred("ledger unchanged", "refresh", folder, *settings).startswith("Nothing has changed")
        bench.fullcred("all but one file", "refresh", *all_but_one, *declared(bench, "add"), fresh=True)
        script()
        bench.fullcred("one more file, under add", "refresh", folder, *declared(bench, "add"))
    script()
    print(f"The script and replace_claim give σ/μ = {cv:.9f}")
    bench.report(
        "script", "script", *rules, "with three studies", *added, "one more file, under add", "ledger unchanged"
    )


def large_ledger(bench):
    """One run each, at the default memory setting of 4 GB."""
    sizes = {"one ledger": ("ledger", LEDGER_MEMBERS), "ten times the lines": ("several_ledgers", LEDGER_MEMBERS, 10)}
    for name, inputs in sizes.items():
        folder = bench.data(*inputs)
        time.sleep(2)
        bench.fullcred(name, "refresh", folder, *declared(bench, "replace_claim"), fresh=True)
    bench.report("one ledger", *sizes)


def peers(bench):
    folder, names = bench.data("claims_year", LINES, MEMBERS), ("floor", "polars", "pandas", "duckdb")
    time.sleep(2)  # a file this new would be hashed twice, in case it is still being written
    for _ in range(bench.runs):
        answers = {name: bench.run(name, sys.executable, HERE / "peers.py", name, folder) for name in names}
        bench.fullcred("first refresh", "refresh", folder, fresh=True)
        bench.run("duckdb", sys.executable, HERE / "peers.py", "duckdb", folder)
        assert bench.fullcred("nothing changed", "refresh", folder).startswith("Nothing has changed")
        cv = bench.published_cv()
        assert all(math.isclose(float(answers[name]), cv, rel_tol=1e-9) for name in names[1:]), (answers, cv)
    print(f"Every program gives σ/μ = {cv:.9f}")
    bench.report("duckdb", *names, "first refresh")
    bench.report("first refresh", "floor", "pandas", "nothing changed")


def steps(bench):
    folder = bench.data("ledger", LEDGER_MEMBERS)
    shutil.rmtree(bench.workspace, ignore_errors=True)
    arguments = (folder, "--workspace", bench.workspace, *declared(bench, "replace_claim"))
    print(bench.run("steps", sys.executable, HERE / "steps.py", *arguments), end="")


def forms(bench):
    size = LINES // 4, MEMBERS // 4
    spans = bench.data("claims_year", *size) / "eligibility.csv"
    files, answers = {name: bench.data("claims_in_form", *size, name) for name in FORMS}, set()
    time.sleep(2)
    for _ in range(bench.runs):
        for name, claims in files.items():
            bench.fullcred(name, "refresh", spans, claims, fresh=True)
            answers.add(bench.published_cv())
    assert len(answers) == 1, answers
    bench.report("plain", *files)


def sixth_year(bench):
    *earlier, last = (bench.data("claims_year", LINES, MEMBERS, year) for year in range(2018, 2024))
    bench.fullcred("five years", "refresh", *earlier, fresh=True)
    five = bench.workspace.rename(bench.folder / f"five-years-{os.getpid()}")
    for _ in range(bench.runs):
        bench.fullcred("one year alone", "refresh", last, fresh=True)
        shutil.rmtree(bench.workspace)
        shutil.copytree(five, bench.workspace)
        os.sync()
        bench.fullcred("a sixth year", "refresh", *earlier, last)
    shutil.rmtree(five)
    bench.report("one year alone", "one year alone", "a sixth year")


def scale(bench):
    """One run each, at the default memory setting of 4 GB."""
    bench.first_refresh()
    for name, inputs in (
        ("200 million lines", ("claims_year", 10 * LINES, 10 * MEMBERS)),
        ("35 million summaries", ("member_years", 35_000_000)),
    ):
        folder = bench.data(*inputs)
        time.sleep(2)
        bench.fullcred(name, "refresh", folder, fresh=True)
        bench.report("first refresh", name)
        stored = sum(path.stat().st_size for path in bench.workspace.rglob("*") if path.is_file())
        print(f"  its workspace takes {stored / 1e9:.2f} GB")


def survey(bench):
    files = {f"{count:,} bids": bench.data("bids", count) for count in (100, 10_000)}
    for _ in range(bench.runs):
        for name, path in files.items():
            bench.fullcred(name, "refresh", path, fresh=True)
    bench.report("100 bids", *files)


def commands(bench):
    quick = {
        "show rbc_factors": "",
        "releases": "",
        "credibility": "--segment ma --member-months 6000",
        "rbc": "--premium 75e6 --claims 60e6",
    }
    for _ in range(bench.runs):
        bench.fullcred("demo", "demo", fresh=True)
        bench.run("--help", FULLCRED, "--help")
        for name, options in quick.items():
            bench.fullcred(name, *name.split(), *options.split())
    bench.report(None, "demo", "--help", *quick)


def tolerance(bench):
    """What the MLR tables add to a refresh: fetching one segment's members, and both of its tables."""
    bench.fullcred("summaries", "refresh", bench.data("member_years", MEMBERS), fresh=True)
    times = [
        float(bench.run("tolerance", sys.executable, HERE / "tolerance.py", bench.workspace)) for _ in range(bench.runs)
    ]
    print(f"{'tolerance tables, 500,000 members':<34}{median(times):7.2f} s ({min(times):.2f}-{max(times):.2f})")


if __name__ == "__main__":
    sections = {
        section.__name__: section
        for section in (ledger, steps, large_ledger, peers, forms, sixth_year, scale, survey, commands, tolerance)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(sections)}; default: all")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--data", type=Path, default=Path(".bench"), help="where inputs are kept: about 55 GB for all")
    arguments = parser.parse_args()
    arguments.data.mkdir(exist_ok=True)
    session = Bench(arguments.data, arguments.runs)
    for section in arguments.sections or sections:
        print(f"\n{section}")
        sections[section](session)
