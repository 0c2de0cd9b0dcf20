"""Runs a command in this process, which is quicker than starting one."""

import json
from dataclasses import dataclass

from typer.testing import CliRunner

from daemon.cli.main import build_app


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def tieback(*arguments, env=None, input=None):
    """An exception that would reach the user as a traceback fails the test."""
    words = list(map(str, arguments))
    result = CliRunner().invoke(
        build_app(words), words, env=env, input=input, catch_exceptions=False
    )
    return Ran(result.exit_code, result.stdout, result.stderr)
