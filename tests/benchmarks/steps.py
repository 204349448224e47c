"""Where one first refresh spends its time, by the moments at which it announces each step.

Usage: steps.py, with the arguments of `fullcred refresh`
"""

import logging
import sys
import time
from contextlib import suppress
from itertools import pairwise

import psutil

from fullcred.cli import main

STEPS = ("Reading", "Finding", "Checking", "Computing", "Publishing")
began = {}


def now():
    """The clock, and the processor time of this process and its children, running or ended."""
    own = psutil.Process()
    return time.perf_counter(), sum(sum(each.cpu_times()[:4]) for each in (own, *own.children()))


class Clock(logging.Handler):
    def emit(self, record):
        if (step := record.getMessage().split()[0]) in STEPS:
            began.setdefault(step, now())


logging.getLogger("fullcred").addHandler(Clock())
sys.argv.insert(1, "refresh")
with suppress(SystemExit):
    main()
moments = [*(began[step] for step in STEPS), now()]
for step, (start, end) in zip(STEPS, pairwise(moments), strict=True):
    seconds, processor_seconds = end[0] - start[0], end[1] - start[1]
    print(f"{step:<12}{seconds / (moments[-1][0] - moments[0][0]):5.0%}{processor_seconds / seconds:5.1f} cores busy")
