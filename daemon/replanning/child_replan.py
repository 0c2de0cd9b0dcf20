"""One replan in a process of its own, which `crash_guard.py` starts and watches."""

import os
import sys
from contextlib import closing, suppress
from pathlib import Path

import structlog

from daemon.connections import open_database
from daemon.logs import configure_logging
from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from daemon.settings import load_settings
from models.errors import UnavailableError
from models.service_errors import DamagedError
from models.store.commit import ConflictError
from workers.processes import die_with
from workers.redis_client import connect
from workers.transport import Transport

# Exit codes
DAMAGED = os.EX_DATAERR
OUT_OF_MEMORY = os.EX_OSERR
TRY_AGAIN = os.EX_TEMPFAIL


def main(parent: int, events: int, name: str) -> int:
    die_with(parent)
    with suppress(OSError):  # Linux then kills this process for memory, rather than the daemon
        Path("/proc/self/oom_score_adj").write_text("1000")
    settings = load_settings({})
    configure_logging(settings.log_level)
    transport = Transport(connect(settings.redis), settings.prefix)
    try:
        with closing(open_database(settings)) as database:
            replanner = Replanner(settings, database, transport, Metrics(database, transport))
            print("started", flush=True)  # a death before this line is not the event's doing
            replanner.run(name, events)
    except (ConflictError, UnavailableError):
        return TRY_AGAIN
    except DamagedError:
        return DAMAGED
    except MemoryError:
        return OUT_OF_MEMORY
    except Exception:
        structlog.get_logger().exception("replan failed", plan=name)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]))
