"""The files in deploy/, and what the project says it runs on."""

import re
import shutil
import tomllib

from models.store.faults import FaultKind
from tests.support.alerts import DEPLOY, promtool

ROOT = DEPLOY.parent
ALERTS = (DEPLOY / "alerts.yml").read_text()


def test_every_alert_fires_on_its_fault_and_not_before():
    promtool("test", "rules", DEPLOY / "alerts.test.yml")


def test_every_fault_has_an_alert_and_every_alert_a_rule_test_and_a_cure():
    names = set(re.findall(r"alert: (\w+)", ALERTS))
    tested = re.findall(r"- alertname: (\w+)", (DEPLOY / "alerts.test.yml").read_text())

    assert set(re.findall(r'kind="(\w+)"', ALERTS)) == set(FaultKind)
    assert names == set(tested)
    assert names <= set(re.findall(r"Tieback\w+", (ROOT / "docs/operations.md").read_text()))


def test_the_scrape_config_sends_the_token(tmp_path):
    for name in ("prometheus.yml", "alerts.yml"):
        shutil.copy(DEPLOY / name, tmp_path)
    (tmp_path / "tieback-token").write_text("secret")

    promtool("check", "config", tmp_path / "prometheus.yml")


def test_the_image_listens_where_a_published_port_reaches_it():
    assert "TIEBACK_HOST=0.0.0.0" in (DEPLOY / "Dockerfile").read_text()


def test_the_readme_and_the_makefile_name_the_pythons_that_pip_accepts():
    accepted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    first, beyond = map(int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", accepted).groups())

    for name in ("README.md", "Makefile"):
        assert f"Python 3.{first} to 3.{beyond - 1}" in (ROOT / name).read_text()
