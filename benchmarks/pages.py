"""Measures the console's pages: python -m benchmarks.pages [PLAN ...]

It starts its own `tieback up`, loads each plan, breaks a vessel down, and asks for the pages of
the version that results. With no file, it takes synthetic years of 13 and of 130 vessels.
"""

import argparse
import time
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from benchmarks.service import DEFAULTS, fleet
from daemon.web.console.rendering import plan_url
from models.files.inputs import read_plan
from models.plan import Plan
from tests.support import backends
from tests.support.events import event
from tests.support.plans import day
from tests.support.service import Service
from tests.support.web import client_of

ROUNDS = 10


def measure(client: httpx.Client, url: str) -> str:
    """From the request to the page's last byte. Nothing of these pages is cached."""
    seconds = []
    for _ in range(ROUNDS):
        started = time.perf_counter()
        page = client.get(url).raise_for_status()
        seconds.append(time.perf_counter() - started)
    times = f"median {median(seconds) * 1000:.0f} ms, slowest {max(seconds) * 1000:.0f} ms"
    return f"{times}, {len(page.content) / 1000:.0f} kB"


def pages(service: Service, plan: Plan) -> list[str]:
    name, vessel = service.load(plan).name, plan.vessels[0].id
    service.publish(event("vessel.down", name, vessel=vessel, from_=day(0), until=day(14)))
    assert service.versions(name)[-1].search.groups
    urls = {
        "version": plan_url(name),
        "version, whole plan": plan_url(name, zoom="all"),
        "changes": plan_url(name, "diff"),
    }
    with client_of(service) as client:
        lines = [f"  {words}: {measure(client, url)}" for words, url in urls.items()]
    return [f"{name}: {len(plan.vessels)} vessels, {len(plan.activities)} activities", *lines]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="PLAN")
    plans = [read_plan(path) for path in parser.parse_args().files]
    with (
        TemporaryDirectory() as folder,
        backends.provide("embedded", Path(folder)) as backend,
        redirect_stdout(StringIO()),  # the service prints its log as it ends
        Service(backend) as service,
    ):
        service.up(**DEFAULTS)
        plans = plans or [fleet("year"), fleet("year-x10", vessels=130)]
        lines = [line for plan in plans for line in pages(service, plan)]
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
