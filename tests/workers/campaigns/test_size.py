import pytest

from models.errors import InputError
from tests.support.campaigns import small_campaign, whole_problem
from workers.registry import require_cover


def test_a_search_that_would_never_finish_is_refused_at_once():
    vessels = [f"R{number}" for number in range(2000)]
    _, problem = whole_problem(small_campaign({"A": 5}, vessels=vessels))
    problem.activities *= 30_000

    with pytest.raises(InputError, match="60,000,000 choices of vessel"):
        require_cover("campaign", "ils", problem)
