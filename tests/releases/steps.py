"""The steps of a recording, as JSON. `do` and `with` are a call of `Client`; see also `compare`."""

import shlex

TODAY = "2027-03-10"
TOKEN = "a token for tests"


def step(name, do, *, exact="", computed="", stored=False, slow=False, **arguments):
    """A `stored` step reads back what the release stored. Only `make soak` takes `slow` ones."""
    rules = {"exact": exact.split(), "computed": computed.split(), "stored": stored, "slow": slow}
    return {"name": name, "do": do, "with": arguments} | {k: v for k, v in rules.items() if v}


def run(line, **options):
    return step(f"tieback {line}", "run", words=shlex.split(line), **options)


def http(line, why="", **options):
    method, path = line.split()
    return step(f"{line} {why}".strip(), "http", method=method, path=path, **options)


def api(line, why="", **options):
    return http(line.replace(" /", " /api/v1/"), why, **options)


def page(line, why="", **options):
    return http(line, why, view=None, **options)


def start(line, ready, **settings):
    settings = {"weekly": "off", "token": TOKEN, "iterations": 20} | settings
    words = shlex.split(f"{line} --today {TODAY}")
    return step(f"tieback {line}", "start", words=words, ready=ready, settings=settings)


def send(name, **request):
    exact = "settled[].outcome settled[].id settled[].source settled[].type settled[].plan"
    return step(f"send {name}", "send", exact=exact, **request)


def event(id, kind, plan, data, hour=6):
    """It states its time, or the real clock would decide which of two reports is stale."""
    envelope = {"specversion": "1.0", "id": id, "source": "tests", "type": f"tieback.{kind}"}
    return envelope | {"subject": plan, "time": f"{TODAY}T{hour:02}:00:00Z", "data": data}
