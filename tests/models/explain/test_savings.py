import pytest

from models.days import Horizon
from models.explain.savings import Savings, savings
from models.kind import Candidate
from models.registry import kind_of
from tests.support.campaigns import small_campaign
from tests.support.plans import TODAY, day, entry, small_plan

HORIZON = Horizon(TODAY, 20)


def saved(*plans, previous=None, **keys):
    repaired, result = (Candidate(p, kind_of(p).check(p, HORIZON).score) for p in plans)
    return savings(repaired, result, HORIZON, previous, **keys)


def figures(found):
    return found.late_days, found.vessel_days, found.money, found.barrels


def voyages(*schedule, **keys):
    return small_plan(
        {"A": 10, "B": {"days": 5, "well": "W"}},
        [entry("V1", 0, "A"), *schedule],
        vessels=({"id": "V1", "day_rate": 200}, "V2"),
        wells=[{"id": "W", "due": day(23), "rate": 1000}],
        **keys,
    )


def test_voyages_save_overrun_at_its_day_rate_and_oil_only_up_to_the_due_date():
    agreed = [entry("V1", 0, "A")]
    repaired = voyages(entry("V1", 17, "B"), baseline=agreed)
    found = saved(repaired, voyages(entry("V2", 0, "B"), baseline=agreed))
    assert figures(found) == (4, 9, 1800, 4000)
    assert found.words() == (
        "Against only shifting work, the search saved 4 days of late wells, 4,000 barrels of "
        "deferred oil, 9 days of vessel time and 1,800 in day rates. It gave 1 activity another "
        "vessel, cut the longest delay by 4 days and added 13 days of margin before due dates."
    )


def test_a_new_baseline_is_no_saving():
    repaired = voyages(entry("V1", 17, "B"), baseline=[entry("V1", 0, "A")])
    found = saved(repaired, repaired.but(baseline=repaired.schedule))
    assert figures(found) == (0, 0, 0, 0)


def test_a_campaign_saves_oil_from_the_opening_and_owns_up_to_the_price():
    def campaign(second):
        return small_campaign(
            {"A": 10, "B": {"days": 5, "well": "W"}},
            [entry("R1", 0, "A"), second],
            vessels=({"id": "R1", "day_rate": 100}, {"id": "R2", "day_rate": 300}),
            wells=[{"id": "W", "rate": 50}],
        )

    found = saved(campaign(entry("R1", 10, "B")), campaign(entry("R2", 0, "B")))
    assert figures(found) == (0, 0, -1000, 500)
    assert "500 barrels of deferred oil, at the price of 1,000 in day rates." in found.words()


def test_a_planned_loss_says_what_it_buys_given_the_stated_risks():
    def campaign(first, second, days):
        work = {"A": {"days": 20, "well": "WA", "days_p10": 40, "days_p90": 40}}
        return small_campaign(
            work | {"B": {"days": 24, "well": "WB"}},
            [entry("R1", 0, first), entry("R1", days, second)],
            wells=[{"id": "WA", "rate": 100}, {"id": "WB", "rate": 100}],
            rules={"objective": "oil_loss", "uncertainty": risks},
        )

    risks = {"duration": [1, 1, 1], "breakdowns_per_year": 0}
    found = saved(campaign("A", "B", 20), campaign("B", "A", 24))
    assert (found.barrels, found.expected_total) == (-400, 100 * (40 - 24))
    assert found.words().endswith("Given the stated risks, the total should turn out 1,600 better.")


def test_a_gain_that_an_injector_pays_for_says_so():
    def ordered(*cargo):
        work = {"P": {"days": 5, "well": "WP"}, "I": {"days": 5, "well": "WI"}}
        wells = [{"id": "WP", "due": day(10)}, {"id": "WI", "type": "injector", "due": day(10)}]
        return small_plan(work, [entry("V1", 0, *cargo)], wells=wells)

    assert saved(ordered("I", "P"), ordered("P", "I")).words() == (
        "Against only shifting work, the search saved 5 days of late wells, at the price of "
        "5 days of late wells that are not critical."
    )


def test_savings_that_the_first_release_stored_claim_no_more_than_they_did():
    old = Savings(late_days=1, vessel_days=0, money=None, barrels=None)
    assert old.words() == "Against only shifting work, the search saved 1 day of late wells."


def chartered(make, rate, **contract):
    """B waits for A on the one vessel, until a charter takes it."""
    work = {"A": 10, "B": {"days": 5, "well": "W"}}
    wells = [{"id": "W", "due": day(11), "rate": 1000}]
    own, charter = {"id": "V1", "day_rate": 100}, {"id": "C", "day_rate": rate, **contract}
    waiting = [entry("V1", 0, "A"), entry("V1", 17, "B")]
    keys = {"wells": wells, "baseline": waiting[:1]}
    return saved(
        make(work, waiting, vessels=(own, charter), **keys),
        make(work, [waiting[0], entry("C", 0, "B")], vessels=(own, charter), **keys),
        previous=make(work, waiting, vessels=(own,), **keys),
    )


@pytest.mark.parametrize(("make", "freed_days"), [(small_plan, 9), (small_campaign, 12)])
def test_a_charter_is_charged_for_its_whole_contract(make, freed_days):
    cheap, dear = (chartered(make, rate, until=day(29)) for rate in (10, 30_000))
    assert (cheap.money, dear.money) == (100 * freed_days - 300, 100 * freed_days - 900_000)
    assert cheap.words().startswith("Against only shifting work, the search saved")
    assert cheap.words().endswith("The day rates are net of 300 more in hire.")
    assert dear.words().startswith(f"It costs 900,000 in hire of C, and {-dear.money:,.0f} net")
    assert "save" not in dear.words()


@pytest.mark.parametrize(("make", "days"), [(small_plan, 20), (small_campaign, 5)])
def test_a_charter_with_no_end_is_paid_for_its_window_or_its_work(make, days):
    assert chartered(make, 7).hire_money == 7 * days
    assert f"C has no day rate, so its {days} days of hire" in chartered(make, None).words()


@pytest.mark.parametrize(
    ("old", "new", "money"),
    [
        ({"day_rate": 5, "until": day(9)}, {"day_rate": 5, "until": day(19)}, -50),
        ({"day_rate": 5, "until": day(19)}, {"day_rate": 5, "until": day(9)}, 50),
        ({"day_rate": 5, "until": day(9)}, {"day_rate": 8, "until": day(9)}, -30),
        ({"until": day(9)}, {"day_rate": 8, "until": day(9)}, None),
    ],
)
def test_a_changed_contract_costs_the_difference_even_with_no_search(old, new, money):
    before, after = (
        small_campaign({"A": 5}, [entry("R1", 0, "A")], vessels=({"id": "R1", **keys},))
        for keys in (old, new)
    )
    found = saved(after, after, previous=before, searched=False)
    assert (found and found.money) == money


def test_a_version_that_is_worse_says_so_first_and_claims_no_saving():
    on_time, shifted, searched = (voyages(entry("V2", start, "B")) for start in (0, 30, 20))
    found = saved(shifted, searched, previous=on_time)
    assert found.words().startswith(
        "Against the schedule before, this adds 7 days of late wells and 7,000 barrels of "
        "deferred oil. Against only shifting work, the search won back 10 days of late wells"
    )
    assert "save" not in found.words()
