"""Puts what a daemon really exposes through the rules in deploy/alerts.yml, with promtool."""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.servers import binary

DEPLOY = Path(__file__).parents[2] / "deploy"


def promtool(*arguments):
    ran = subprocess.run([binary("promtool"), *arguments], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr


def assert_fires(alert, metrics):
    """With every sample at 0 for two minutes, and then as in this scrape for twenty."""
    samples = [line.rsplit(" ", 1) for line in metrics.splitlines() if line.startswith("tieback")]
    fired = f'count(max_over_time(ALERTS{{alertname="{alert}", alertstate="firing"}}[20m]))'
    test = {
        "interval": "1m",
        "input_series": [{"series": name, "values": f"0 0 {value}x20"} for name, value in samples],
        "promql_expr_test": [
            {"expr": fired, "eval_time": "22m", "exp_samples": [{"labels": "{}", "value": 1}]}
        ],
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "test.yml")
        path.write_text(json.dumps({"rule_files": [str(DEPLOY / "alerts.yml")], "tests": [test]}))
        promtool("test", "rules", path)
