from datetime import date
from zoneinfo import ZoneInfo

import pytest

from models.errors import InputError
from models.files.inputs import events_in
from models.files.read_options import ReadOptions
from tests.support.sheets import xlsx

DELAY = "delayed,A1,2\n"
DELAYS = "event,activity,days\n" + DELAY


def events(text, **options):
    data = text.encode() if isinstance(text, str) else text
    return events_in(data, "events.csv", ReadOptions(**{"name": "example"} | options))


def ids(text, **options):
    return [event["id"] for event in events(text, **options)]


def test_each_row_is_an_event_of_its_type():
    found = events(
        "Evento;Atividade;Navio;Poço;Dias;Data;Até;Motivo;Carga\n"
        "Atraso;A1;;;-2;;;;\n"
        "quebra;;V1;;;10/03/2027;19/03/2027;tensionador;\n"
        "tieback.release.shifted;A3;;;;20/03/2027;;;\n"
        "nova atividade;A9;;W1;5;;;;40%\n"
        "vessel.contracted;;V2;;;;31/12/2027;;\n"
        "replan;;;;;;;;\n"
    )
    assert [(event["type"].removeprefix("tieback."), event["data"]) for event in found] == [
        ("activity.delayed", {"activity": "A1", "days": -2}),
        (
            "vessel.down",
            {"vessel": "V1", "from": "2027-03-10", "until": "2027-03-19", "reason": "tensionador"},
        ),
        ("release.shifted", {"activity": "A3", "release": "2027-03-20"}),
        ("activity.added", {"activity": {"id": "A9", "well": "W1", "days": 5, "load": 40}}),
        ("vessel.contracted", {"vessel": {"id": "V2", "until": "2027-12-31"}}),
        ("replan.requested", {}),
    ]
    assert {event["subject"] for event in found} == {"example"}


def test_ids_follow_from_the_rows_however_the_file_is_saved():
    assert ids(DELAYS) == ids("Dias;Atividade;Evento\r\n2,0;A1;atraso\r\n".encode("utf-16"))
    assert ids(DELAYS) == ids(xlsx({"Log": [["event", "activity", "days"], ["delayed", "A1", 2]]}))
    assert ids(DELAYS) != ids(DELAYS.replace("2", "3"))
    assert ids(DELAYS) != ids(DELAYS, name="another")


def test_two_identical_rows_are_two_events_and_the_first_keeps_its_id():
    first, second = ids(DELAYS + DELAY)
    assert first != second
    assert [first] == ids(DELAYS)


def test_a_row_may_give_its_own_id_plan_and_time():
    text = "id,plan,time,event,activity\n7.0,north,25/03/2027 14:30,pinned,A1\n"
    (event,) = events(text, zone=ZoneInfo("America/Sao_Paulo"))
    assert (event["id"], event["subject"]) == ("7", "north")
    assert event["time"] == "2027-03-25T14:30:00-03:00"


def test_a_cell_that_the_type_has_no_use_for_is_a_label():
    notes = []
    (event,) = events("event,activity,days,reason\ndelayed,A1,2,swell\n", note=notes.append)
    assert event["data"] == {"activity": "A1", "days": 2, "labels": {"reason": "swell"}}
    assert notes == ['activity.delayed has no use for "reason": kept as a label']


def test_day_numbers_count_from_the_start():
    (event,) = events("event,activity,on\nfinished,A1,9\n", start=date(2027, 3, 1))
    assert event["data"]["on"] == "2027-03-10"


def test_errors_come_all_at_once():
    with pytest.raises(InputError) as caught:
        events(DELAYS + "delayed,A1,\nvessel.dwn,,\ndelayed,,soon\ndown,,\n", name=None)
    assert list(caught.value.problems) == [
        'row 3, column C "days": is missing; add it',
        'row 4, column A "event": unknown event "vessel.dwn"; did you mean "vessel.down"?',
        'row 5, column B "activity": is missing; add it',
        'row 5, column C "days": must be a number, not "soon"',
        'row 6, column "vessel": is missing; add it',
        'row 6, column "from": is missing; add it',
        'row 6, column "until": is missing; add it',
        "it does not say which plan the events are for; give --name PLAN",
    ]


def test_any_column_of_an_activity_describes_new_work_and_is_a_label_in_other_rows():
    added, delayed = events(
        "event,activity,days,opens well,x,y\nadded,A9,5,yes,1,2\ndelayed,A1,2,no idea,,\n"
    )
    assert added["data"] == {
        "activity": {"id": "A9", "days": 5, "opens_well": True, "position": [1, 2]}
    }
    assert delayed["data"]["labels"] == {"opens well": "no idea"}


def test_edits_moves_and_retractions_are_rows_too():
    found = events(
        "id,event,activity,vessel,well,start,remaining days,release,weight,idle weight,retracts\n"
        "1,progress,A1,,,,4,,,,\n"
        "2,assigned,A2,V2,,2027-03-20,,,,,\n"
        "3,activity.changed,A3,,,,,null,,,\n"
        "4,well.changed,,,W1,,,,2,,\n"
        "5,rules.changed,,,,,,,,0.5,\n"
        "6,undo,,,,,,,,,3\n"
    )
    assert [event["data"] for event in found] == [
        {"activity": "A1", "remaining_days": 4},
        {"activity": "A2", "vessel": "V2", "start": "2027-03-20"},
        {"activity": {"id": "A3", "release": None}},
        {"well": {"id": "W1", "weight": 2}},
        {"rules": {"weights": {"idle": 0.5}}},
        {"id": "3"},
    ]
