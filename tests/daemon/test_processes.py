"""How the processes start and stop."""

import multiprocessing
import os
import signal
import subprocess

import pytest

from tests.support.backends import Backend
from tests.support.busy_fleet import BREAKDOWN, job_in_hand, load_fleet
from tests.support.service import (
    PATIENCE,
    TIEBACK,
    Service,
    compile_once,
    descendants,
    is_running,
    wait_for,
)
from workers import worker


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.slow_fault
def test_a_stop_lets_the_replan_in_flight_commit_and_leaves_no_process(embedded, number):
    up = embedded.up(event_seconds=1, replan_seconds=30)
    load_fleet(embedded)
    embedded.xadd(BREAKDOWN)
    job_in_hand(embedded)
    family = descendants(up.pid)

    up.send_signal(number)

    assert up.wait(PATIENCE) == 0
    assert [row.outcome for row in embedded.events()] == ["applied"]
    wait_for(lambda: not any(map(is_running, family)))


@pytest.mark.slow_fault
def test_a_second_signal_stops_at_once_and_the_event_is_handled_after_a_restart(embedded):
    up = embedded.up(event_seconds=600)
    load_fleet(embedded)
    entry = embedded.xadd(BREAKDOWN)
    job_in_hand(embedded)

    up.send_signal(signal.SIGTERM)
    up.send_signal(signal.SIGINT)

    up.wait(PATIENCE)
    assert [row.outcome for row in embedded.events()] == ["pending"]
    embedded.up()
    assert embedded.outcome(entry).version == 2


@pytest.mark.slow_fault
def test_up_restarts_a_dead_child_and_leaves_no_orphan_when_it_is_killed(embedded):
    up = embedded.up(event_seconds=600)
    (dead,) = embedded.pids("daemon")
    os.kill(dead, signal.SIGKILL)
    wait_for(lambda: set(embedded.pids("daemon")) - {dead})
    load_fleet(embedded)
    embedded.xadd(BREAKDOWN)
    job_in_hand(embedded)
    family = descendants(up.pid)

    up.kill()

    assert len(family) >= 5
    wait_for(lambda: not any(map(is_running, family)))


def test_a_second_up_on_one_folder_is_refused_even_if_its_path_is_long_and_odd(tmp_path):
    with Service(Backend(tmp_path / ("a folder? 100% " + "long" * 30))) as service:
        service.up()

        second = subprocess.run(
            [*TIEBACK, "up"], env=service.settings.environment(), capture_output=True, text=True
        )

        assert (second.returncode, second.stdout) == (2, "")
        assert "another `tieback up` is running" in second.stderr
        assert service.status()["ready"]
        assert (service.settings.data / "tieback.db").exists()


def test_a_worker_stops_by_itself_every_time(embedded):
    """RQ's own worker can stall for a minute at exit. `patience` is too long to be the cause."""
    embedded.start_server()
    compile_once()
    for _ in range(15):
        process = multiprocessing.get_context("fork").Process(
            target=worker.run, args=(embedded.settings.redis, "tieback", 600)
        )
        process.start()
        try:
            wait_for(lambda process=process: process.pid in embedded.pids("worker"))
            process.terminate()
            process.join(30)
            assert process.exitcode == 0
        finally:
            process.kill()


@pytest.mark.long
def test_the_demo_shows_its_versions_and_leaves_no_process(tmp_path):
    compile_once()
    (tmp_path / "models.py").write_text("raise SystemExit('the working directory was imported')")
    demo = subprocess.Popen([*TIEBACK, "demo"], cwd=tmp_path, stdout=subprocess.PIPE, text=True)
    family = set()
    lines = []
    for line in demo.stdout:
        lines.append(line)
        if line.startswith("Event:"):
            family |= set(descendants(demo.pid))

    assert demo.wait() == 0
    for number in range(2, 8):
        assert f"demo: version {number - 1} to version {number}\n" in lines
    assert "demo-rigs: version 1 to version 2\n" in lines
    for shown in ("against 12 as planned", "is taken back", "only-shift", "tieback accept", "P90"):
        assert shown in "".join(lines)
    assert family
    wait_for(lambda: not any(map(is_running, family)))
