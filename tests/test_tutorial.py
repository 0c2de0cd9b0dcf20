"""The tutorial's commands work, and print what it says."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SEPARATOR = "--- the next block ---"


def blocks():
    """Each block of commands, with the excerpt of its output that follows it."""
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    return re.findall(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", page, re.M | re.S)


def in_one_terminal(commands):
    if commands.startswith("make install"):
        return ""  # the tests run in such an installation
    if commands == "tieback up\n":
        return "tieback up --port 0 2>up.log &\ntrap 'kill $! && wait $!' EXIT\n"
    return commands


@pytest.mark.long
def test_the_commands_work_and_print_the_excerpts(tmp_path):
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    script = f"echo '{SEPARATOR}'\n".join(in_one_terminal(commands) for commands, _ in blocks())
    environment = {name: value for name, value in os.environ.items() if name != "TIEBACK_CONFIG"}
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment["TIEBACK_ITERATIONS"] = "50"  # or the full replan could take its ten seconds

    ran = subprocess.run(
        ["bash", "-e", "-c", script],
        cwd=tmp_path,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )

    assert ran.returncode == 0, ran.stdout
    for (_, excerpt), output in zip(blocks(), ran.stdout.split(SEPARATOR), strict=True):
        for line in excerpt.splitlines():
            assert line in output
    assert (tmp_path / "tieback-tutorial/north.xlsx").exists()
