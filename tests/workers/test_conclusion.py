from models.days import Horizon
from models.replanning.prepare import Context, Scope
from tests.support.plans import TODAY, day, entry, small_plan
from workers import registry
from workers.method import Budget
from workers.replan import replan


def test_the_proof_of_one_familys_job_is_no_proof_for_the_plan():
    vessels = [{"id": f"{family}{n}", "family": family} for family in "ab" for n in (1, 2)]
    activities = {
        f"{f}-{n}": {"days": 20, "load": 90, "well": f"W{f}{n}"} for f in "ab" for n in (1, 2)
    }
    wells = [{"id": one["well"], "due": day(30)} for one in activities.values()]
    schedule = [entry(f"{f}1", 27 * (n - 1), f"{f}-{n}") for f in "ab" for n in (1, 2)]
    plan = small_plan(activities, schedule, vessels=vessels, wells=wells)

    def conclusion(answering):
        def search(prepared):
            groups, solve = prepared.scope.groups, registry.load("voyages", "ils")
            problems = {g: prepared.draft.problem([g], move_cost=0, rivals=groups) for g in groups}
            budget = Budget(seconds=None, iterations=50)
            return {g: solve(problems[g], budget) if g in answering else None for g in groups}

        return replan(plan, [], Horizon(TODAY), search, Context(Scope(full=True))).conclusion

    half, whole = conclusion("a"), conclusion("ab")

    assert (whole.candidate.score.total, whole.optimal) == (0, True)
    assert half.candidate.score.total > 0
    assert (half.optimal, half.bound) == (False, 0)
