"""Forecasts in the running service: when workers make them, and who shows them."""

import csv
import json
from io import StringIO
from itertools import count

import pytest

from daemon.forecasting import forecaster
from daemon.forecasting.forecaster import Forecaster
from daemon.forecasting.jobs import NoForecastError
from daemon.service import Daemon
from models.registry import parse_plan
from models.store import forecasts, versions
from tests.support import backends
from tests.support.campaigns import small_campaign
from tests.support.deciding import Planner, breakdown, choices, delay
from tests.support.plans import day, entry
from tests.support.service import server_and_worker
from tests.support.sheets import read
from tests.support.site import Site
from tests.support.web import problem
from workers.transport import Priority, Transport

KINDS = ["voyages", "campaign"]
_NUMBERS = count()


@pytest.fixture(scope="module", params=backends.NAMES)
def workers(request, tmp_path_factory):
    with server_and_worker(request.param, tmp_path_factory.mktemp("forecasts")) as service:
        yield service


@pytest.fixture(scope="module")
def client(workers):
    with Site(workers) as site:
        yield site.client()


@pytest.fixture
def catch_up(workers, monkeypatch):
    monkeypatch.setattr(forecaster, "_QUIET_SECONDS", 0)
    transport = Transport(workers.redis, workers.settings.prefix)
    own = Forecaster(workers.database, transport, lambda: False)

    def run():
        for _ in range(20):
            own.catch_up()
        assert transport.queue(Priority.FORECASTS).count == 0

    return run


def stored(service, name):
    """The forecast of each version, or None."""
    with service.database.read() as session:
        return [forecasts.stored(session, one) for one in versions.list_versions(session, name)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_burst_of_versions_gets_one_forecast_which_all_then_show(workers, catch_up, client, kind):
    planner = Planner(workers, choices(kind))
    for _ in range(3):
        planner.send(delay(planner.name))
    assert stored(workers, planner.name) == [None] * 4

    catch_up()

    *older, newest = stored(workers, planner.name)
    assert older == [None] * 3
    assert newest.version == 4
    assert newest.to_json() == planner.cli("risk", "--json").json
    assert newest.to_json() == client.get(f"/api/v1/plans/{planner.name}/versions/4/risk").json()


def test_a_plan_with_events_waiting_is_not_forecast_yet(workers, catch_up, monkeypatch):
    planner = Planner(workers, choices("voyages"))
    workers.record(delay(planner.name))
    monkeypatch.setattr(forecaster, "_QUIET_SECONDS", 1e-9)

    catch_up()

    assert stored(workers, planner.name) == [None]
    planner.replan()


def test_a_new_range_in_a_rig_plan_reaches_the_vessels_with_no_version_of_theirs(workers, catch_up):
    def rigs(**own):
        return small_campaign({"D": {"days": 20, **own}}, [entry("R1", 0, "D")], name=name)

    name, fleet = f"rigs-{next(_NUMBERS)}", choices("voyages").to_json()
    link = {"release_after": {"plan": name, "activity": "D"}, "linked_release": day(20)}
    fleet["activities"][0] |= link
    workers.load(rigs())
    planner = Planner(workers, parse_plan(fleet))
    catch_up()
    (before,) = stored(workers, planner.name)

    workers.load(rigs(days_p10=15, days_p90=90))
    assert stored(workers, planner.name) == [None]
    catch_up()

    (after,) = stored(workers, planner.name)
    assert (after.by_well["WA"].p90 - before.by_well["WA"].p90).days > 40
    assert after.by_well["WA"].drivers[0].kind == "link"
    assert after.to_json() == planner.cli("risk", "--json").json


def test_the_api_takes_another_day_seed_and_count(workers, client):
    planner = Planner(workers, choices("campaign"))
    url = f"/api/v1/plans/{planner.name}/versions/newest/risk"

    found = client.get(url, params={"as_of": day(35), "samples": 50, "seed": 3}).json()

    assert (
        found
        == planner.cli("risk", "--as-of", day(35), "--samples", 50, "--seed", 3, "--json").json
    )
    assert [well["done"] for well in found["wells"]] == [True, False, False, False]
    assert client.get(url, params={"samples": 0}).status_code in (400, 422)
    assert "no version 9" in problem(client.get(url.replace("newest", "9")), 404)


def test_a_damaged_forecast_is_made_again(workers, catch_up, client):
    planner = Planner(workers, choices("voyages"))
    catch_up()
    whole = stored(workers, planner.name)
    workers.sql("UPDATE forecast SET body = :body WHERE plan = :p", body=b"x", p=planner.name)

    assert client.get(f"/plans/{planner.name}").status_code == 200
    assert client.get(f"/api/v1/plans/{planner.name}/versions/1/risk").status_code == 200
    assert stored(workers, planner.name) == whole


@pytest.mark.parametrize("kind", KINDS)
def test_exports_carry_the_dates_and_read_back(workers, client, tmp_path, kind):
    planner = Planner(workers, choices(kind))
    workers.cli("export", planner.name, "-o", path := tmp_path / "plan.csv")  # none is stored yet
    url = f"/api/v1/plans/{planner.name}/versions/1/export"
    book, table = (client.get(url, params={"format": one}).content for one in ("xlsx", "csv"))

    assert table == path.read_bytes()
    rows = csv.DictReader(StringIO(table.decode("utf-8-sig")))
    shown = {
        row["well"]: [row[f"{key} (computed)"] for key in ("P10", "P50", "P90", "on time")]
        for row in rows
        if row["P90 (computed)"]
    }
    wells = planner.cli("risk", "--json").json["wells"]
    assert shown == {w["id"]: [w["p10"], w["p50"], w["p90"], str(w["on_time"])] for w in wells}
    assert all(read(data).same_as(planner.plan) for data in (book, table))


@pytest.mark.parametrize("kind", KINDS)
def test_options_are_compared_by_their_chances_in_the_same_worlds(workers, kind):
    planner = Planner(workers, choices(kind))

    planner.cli("options", events=[breakdown(planner.name, days=2)])

    options = {one["name"]: one["risk"] for one in planner.listed()}
    assert options["best"]["on_time"] > options["only-shift"]["on_time"]
    text = workers.cli("scenarios", planner.name, *options).out
    assert "Chance of being on time" in text
    assert planner.cli("accept", "best").code == 0
    accepted = planner.cli("risk", "--samples", options["best"]["samples"], "--json").json["wells"]
    assert {w["id"]: w["on_time"] for w in accepted} == options["best"]["wells"]


def test_with_no_worker_the_api_says_so_and_an_export_goes_without(embedded):
    embedded.start_server()
    name = embedded.load(choices("voyages")).name
    with Site(embedded) as site:
        client, url = site.client(), f"/api/v1/plans/{name}/versions/1"

        assert "no worker is running" in problem(client.get(f"{url}/risk"), 503)
        assert "P90" not in client.get(f"{url}/export?format=csv").text
        assert json.loads(client.get(f"/plans/{name}/versions/1/forecast").text) == {"ready": False}


def test_a_forecast_that_is_lost_shows_in_the_status_until_one_is_made(workers, monkeypatch):
    def lose(*_, **__):
        raise NoForecastError("the forecast was lost")

    monkeypatch.setattr(forecaster, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(forecaster, "_RETRY_SECONDS", (0, 0))
    daemon = Daemon(workers.settings, workers.database)
    name = Planner(workers, choices("voyages")).name

    def warnings():
        for _ in range(30):
            daemon.forecaster.catch_up()
        return [one.service for one in daemon.report().warnings]

    with monkeypatch.context() as losing:
        losing.setattr(forecaster, "forecast_with_workers", lose)
        assert f"the forecast of {name}" in warnings()
    assert (warnings(), daemon.report().failures) == ([], [])
