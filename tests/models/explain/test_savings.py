from models.days import Horizon
from models.explain.savings import Savings, savings
from models.kind import Candidate
from models.registry import kind_of
from tests.support.campaigns import small_campaign
from tests.support.plans import TODAY, day, entry, small_plan

HORIZON = Horizon(TODAY, 20)


def saved(*plans):
    return savings(*(Candidate(p, kind_of(p).check(p, HORIZON).score) for p in plans), HORIZON)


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
