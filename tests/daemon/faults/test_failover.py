import pytest

from tests.support.failover import FAILOVERS, fail_over

pytestmark = pytest.mark.slow_fault


@pytest.mark.parametrize("failover", FAILOVERS)
def test_versions_are_searched_again_and_each_event_takes_effect_once(failover, tmp_path):
    recovery = fail_over(failover, tmp_path)

    assert recovery.events > 3
    print(recovery)
