"""Servers that a test starts for itself on loopback, so that it may break them."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest

from daemon.standalone.valkey import server_binary
from tests.support.service import descendants, wait_for
from workers.redis_client import connect


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def binary(name, *folders):
    """A program's path. CI has installed them all, so there a missing one fails the test."""
    if found := shutil.which(name, path=os.pathsep.join([*map(str, folders), os.environ["PATH"]])):
        return found
    required = os.environ.get("TIEBACK_TEST_SERVERS") == "required"
    return (pytest.fail if required else pytest.skip)(f"{name} is not installed")


def postgres_binary(name):
    return binary(name, *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))


class Server:
    """One process, with a folder and a port of its own."""

    def __init__(self, *, unprivileged=False):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="tieback-test-")), free_port()
        self.process, self.options = None, {"cwd": self.folder}
        if unprivileged and os.geteuid() == 0:  # PostgreSQL and PgBouncer refuse to run as root
            user = pwd.getpwnam("nobody")
            os.chown(self.folder, user.pw_uid, user.pw_gid)
            self.options |= {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}

    def run(self, *command):
        subprocess.run(list(map(str, command)), check=True, capture_output=True, **self.options)

    def spawn(self, *command):
        with (self.folder / "output.log").open("ab") as log:
            words = list(map(str, command))
            self.process = subprocess.Popen(words, stdout=log, stderr=log, **self.options)

    def signal_all(self, number):
        if self.process and self.process.poll() is None:
            for pid in (self.process.pid, *descendants(self.process.pid)):
                with suppress(ProcessLookupError):
                    os.kill(pid, number)

    def freeze(self):
        self.signal_all(signal.SIGSTOP)

    def thaw(self):
        self.signal_all(signal.SIGCONT)

    def kill(self):
        self.signal_all(signal.SIGKILL)
        if self.process:
            self.process.wait()

    def close(self):
        self.kill()
        shutil.rmtree(self.folder, ignore_errors=True)


class RedisServer(Server):
    def __init__(self, *flags, program=None):
        super().__init__()
        own = ["--port", self.port, "--bind", "127.0.0.1", "--save", ""]
        self._command = [program or server_binary(), *own, "--repl-diskless-sync-delay", 0, *flags]
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = connect(self.url)
        self.start()

    def start(self):
        self.spawn(*self._command)
        wait_for(self.client.ping)

    def follow(self, primary):
        self.client.replicaof("127.0.0.1", primary.port)
        wait_for(lambda: self.client.info("replication")["master_link_status"] == "up")

    def add_user(self, name, *rules):
        """Returns its URL."""
        self.client.execute_command("ACL", "SETUSER", name, "on", ">secret", *rules)
        return self.url.replace("//", f"//{name}:secret@")


class SentinelServer(Server):
    """Watches a primary with one replica, under the name `fleet`."""

    def __init__(self, primary):
        super().__init__()
        lines = [
            f"port {self.port}",
            "bind 127.0.0.1",
            "requirepass watchword",
            f"sentinel monitor fleet 127.0.0.1 {primary.port} 1",
            "sentinel down-after-milliseconds fleet 2000",
        ]
        (self.folder / "sentinel.conf").write_text("\n".join(lines) + "\n")
        self.spawn(server_binary(), self.folder / "sentinel.conf", "--sentinel")
        self.client = connect(f"redis://:watchword@127.0.0.1:{self.port}")
        hosts = f"127.0.0.1:{self.port}"
        self.url = f"redis+sentinel://{hosts}/fleet/0?sentinel_password=watchword"

        def knows_a_replica():
            replicas = self.client.sentinel_slaves("fleet")
            return any(replica["master-link-status"] == "ok" for replica in replicas)

        wait_for(knows_a_replica)


class PostgresServer(Server):
    def __init__(self, standby_of=None):
        self._postgres = Path(postgres_binary("postgres"))
        super().__init__(unprivileged=True)
        if standby_of:
            copy = ["-d", standby_of.url(), "-D", "data", "-R", "-c", "fast", "--no-sync"]
            self.run(self._postgres.with_name("pg_basebackup"), *copy)
        else:
            new = ["-D", "data", "-U", "tieback", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]
            self.run(self._postgres.with_name("initdb"), *new)
        settings = ["fsync=off", "shared_buffers=16MB", "dynamic_shared_memory_type=mmap"]
        flags = [flag for one in settings for flag in ("-c", one)]
        self.spawn(self._postgres, "-D", "data", "-p", self.port, "-h127.0.0.1", "-k", "", *flags)
        wait_for(self._answers)

    def url(self, database="postgres"):
        return f"postgresql://tieback@127.0.0.1:{self.port}/{database}"

    def sql(self, statement, database="postgres"):
        options = "-c default_transaction_read_only=off"
        with psycopg.connect(self.url(database), autocommit=True, options=options) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def new_database(self, name, encoding="UTF8"):
        """Returns its URL."""
        self.sql(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return self.url(name)

    def promote(self):
        self.sql("SELECT pg_promote()")

    def crash(self):
        """As `pg_ctl stop -m immediate`, which unlike a kill frees its shared memory."""
        if self.process and self.process.poll() is None:
            self.thaw()
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

    def close(self):
        self.crash()
        super().close()

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "output.log").read_text()
        with suppress(psycopg.OperationalError):
            return self.sql("SELECT 1")


class PgBouncer(Server):
    """In transaction mode, with fewer connections to the server than Tieback opens."""

    def __init__(self, postgres, database):
        program = binary("pgbouncer", "/usr/sbin")
        super().__init__(unprivileged=True)
        lines = [
            "[databases]",
            f"{database} = host=127.0.0.1 port={postgres.port} user=tieback",
            "[pgbouncer]",
            f"listen_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =",
            "auth_type = any\npool_mode = transaction",
            "default_pool_size = 3\nserver_round_robin = 1",
        ]
        (self.folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")
        self.spawn(program, "pgbouncer.ini")
        self.url = f"postgresql://tieback@127.0.0.1:{self.port}/{database}"
        wait_for(self._listens)

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
