from daemon.replanning.search_jobs import share_budget


def test_jobs_share_the_budget_so_that_every_worker_ends_with_it():
    shares = share_budget({"a": 6, "b": 4, "c": 1, "d": 1}, workers=2, total=3)

    assert list(shares.items()) == [("a", 3), ("b", 2), ("c", 0.5), ("d", 0.5)]
