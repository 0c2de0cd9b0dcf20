import json

from tests.support.web import load_example

SHORT = {"type": "tieback.activity.delayed", "data": {"activity": "A1", "days": 5}}


def test_what_if_takes_the_short_events_that_the_api_takes(embedded):
    embedded.start_server()
    name = load_example(embedded)

    for given, count in ((SHORT, 1), ([SHORT, SHORT], 2), ({"events": [SHORT]}, 1)):
        trial = embedded.cli("what-if", name, "-", "--json", input=json.dumps(given)).json
        assert [one["outcome"] for one in trial["events"]] == ["applied"] * count
        assert trial["facts"] == [f"A1: days is {10 + 5 * count} (was 10)"]
    assert "type: is missing" in embedded.cli("what-if", name, "-", input="{}").err
