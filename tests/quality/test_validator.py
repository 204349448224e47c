"""Great Expectations in a second process. Each case has an interpreter of its own, which has yet to import it."""

import subprocess
import sys
import textwrap

import psutil

START = """
import sys
import pandas as pd
import psutil
from fullcred.quality.validator import ask_for_unexpected_rows, started_ahead

def ask(costs, most, kind="expect_column_values_to_be_between"):
    asked = {"rule": (kind, {"column": "cost", "max_value": most})}
    return ask_for_unexpected_rows(pd.DataFrame({"cost": costs}), asked)

def above(*rule):
    return ask([1, 5, 9], *rule)()["rule"]
"""


def start(program):
    command = [sys.executable, "-c", START + textwrap.dedent(program)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_the_second_process_answers_and_the_first_meets_any_fault_again():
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


def test_each_question_gets_its_own_answer_in_any_order_even_when_the_pipes_are_full_or_the_process_dies():
    printed, _ = start("""
        with started_ahead():
            first, _, third = (ask(range(50_000), most) for most in (9_999, 19_999, 29_999))
            print(len(third()["rule"]), len(first()["rule"]), "great_expectations" in sys.modules)
            cut_off = ask(range(50_000), 4_999)
            psutil.Process().children()[0].kill()
            print(len(cut_off()["rule"]), above(4), "great_expectations" in sys.modules)
    """).communicate(timeout=120)
    assert printed.splitlines() == ["20000 40000 False", "45000 [1, 2] True"]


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
