"""Great Expectations in a second process. Each case has an interpreter of its own, which has yet to import it."""

import subprocess
import sys
import textwrap

import psutil

START = """
import sys
import pandas as pd
import psutil
from fullcred.quality.validator import started_ahead, unexpected_rows

def above(most, kind="expect_column_values_to_be_between"):
    asked = {"rule": (kind, {"column": "cost", "max_value": most})}
    return unexpected_rows(pd.DataFrame({"cost": [1, 5, 9]}), asked)["rule"]
"""


def start(program):
    command = [sys.executable, "-c", START + textwrap.dedent(program)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_the_second_process_answers_until_it_fails_and_then_the_first_does():
    printed, _ = start("""
        with started_ahead():
            print(above(4), above(9), above(8), "great_expectations" in sys.modules)
            try:
                above(4, "expect_nonsense")
            except Exception as error:
                print("expect_nonsense" in str(error))
            print(above(0), "great_expectations" in sys.modules)
        print(psutil.Process().children())
    """).communicate()
    assert printed.splitlines() == ["[1, 2] [] [2] False", "True", "[0, 1, 2] True", "[]"]


def test_it_does_not_outlive_a_command_that_is_killed():
    with start("""
        with started_ahead():
            print(above(4), flush=True)
            input()
    """) as command:
        assert command.stdout.readline() == "[1, 2]\n"
        (second,) = psutil.Process(command.pid).children()
        command.kill()
    _, alive = psutil.wait_procs([second], timeout=10)
    assert not alive or second.status() == psutil.STATUS_ZOMBIE
