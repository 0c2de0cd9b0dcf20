"""The child process in which solvers run."""

import os
import signal
import time

import pytest

from workers.campaigns.solver_process import last_in_time


def test_work_that_overruns_is_killed_and_its_last_answer_stands():
    def work():
        yield os.getpid()
        time.sleep(600)
        yield None

    child = last_in_time(work, 1, None)
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_a_child_that_is_killed_leaves_the_default():
    def work():
        os.kill(os.getpid(), signal.SIGKILL)
        yield "found"

    assert last_in_time(work, 60, "nothing") == "nothing"


def test_what_a_solver_prints_does_not_reach_standard_output(capfd):
    assert last_in_time(lambda: [os.write(1, b"chatter")], 60, 0) == len("chatter")
    assert capfd.readouterr().out == ""


def test_a_failure_is_raised_and_not_taken_for_a_lack_of_time():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        last_in_time(lambda: [1 / 0], 60, None)
