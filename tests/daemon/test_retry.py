"""What the log says while the daemon's tasks fail."""

from structlog.testing import capture_logs

from daemon.retry import Retrier
from models.service_errors import AWAY, DISK_FULL, ServiceError


def attempt(retrier, task, diagnosis):
    def step():
        if diagnosis:
            raise ServiceError("database", diagnosis, diagnosis.cause)

    retrier.attempt(task, step)


def test_each_cause_of_an_outage_is_logged_once():
    retrier = Retrier()

    with capture_logs() as lines:
        for diagnosis in (AWAY, AWAY, DISK_FULL, AWAY, DISK_FULL, None, DISK_FULL):
            attempt(retrier, "intake", diagnosis)
            attempt(retrier, "probe", diagnosis)

    assert [(line["event"], line.get("reason")) for line in lines] == [
        ("service away", AWAY.cause),
        ("service still away", DISK_FULL.cause),
        ("service back", None),
        ("service away", DISK_FULL.cause),
    ]
