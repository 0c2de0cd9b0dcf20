"""Settings, from flags, then TIEBACK_* variables, then a TOML file."""

import hashlib
import ipaddress
import json
import os
import re
import tempfile
import tomllib
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import quote
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from daemon.delivery.addresses import Notified, Secret, Webhooks
from daemon.replanning.weekly_slots import parse_slot
from models import limits
from models.days import DEFAULT_HORIZON_DAYS
from models.errors import InputError
from models.fields import Day, Json
from models.files.disk import about, read_bytes
from models.files.json_text import decode
from models.users import Role
from models.validation import validate

PREFIX = "TIEBACK_"
_DEFAULT_FILE = Path("tieback.toml")
_SOCKET_BYTES = 100  # Linux allows 107 and macOS 103

Seconds = Annotated[float, Field(ge=0, le=86_400, allow_inf_nan=False)]


def _default_data() -> Path:
    try:
        return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "tieback"
    except RuntimeError:  # a service's user may have no home
        return Path("/var/lib/tieback")


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("must be a time zone like America/Sao_Paulo") from None
    return name


def _weekly(text: str) -> str:
    parse_slot(text)
    return text


def _networks(text: str) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    return [ipaddress.ip_network(part.strip()) for part in text.split(",")]


def _proxy_address(text: str) -> str:
    try:
        networks = _networks(text)
    except ValueError:
        raise ValueError("must be addresses or networks, like 10.0.0.5,10.1.0.0/24") from None
    if any(network.prefixlen == 0 for network in networks):
        raise ValueError("must be the proxy's own address, or any caller could name any user")
    return text


def _public_url(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#@()]+(/[^\s?#()]*)?", text):
        raise ValueError("must be the console's address with no login, like https://HOST")
    return text.rstrip("/")


def _absolute(path: Path) -> Path:
    try:
        return path.expanduser().absolute()
    except RuntimeError:
        raise ValueError("must be a whole path, as that home folder is not known") from None


class Settings(BaseModel):
    """Every setting, validated. docs/reference/commands.md says what each means."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True)

    data: Annotated[Path, AfterValidator(_absolute)] = Field(default_factory=_default_data)
    redis_url: str | None = Field(None, repr=False)
    database_url: str | None = Field(None, repr=False)
    prefix: str = Field("tieback", pattern=r"^[A-Za-z0-9_-]+$")

    timezone: Annotated[str, AfterValidator(_zone)] = "UTC"
    today: Day | None = None
    horizon_days: int = Field(DEFAULT_HORIZON_DAYS, ge=1, le=limits.DAYS)
    weekly: Annotated[str, AfterValidator(_weekly)] = "mon 06:00"

    event_method: str = "ils"
    event_seconds: Seconds = 1
    replan_method: str = "ils"
    replan_seconds: Seconds = 10
    iterations: int | None = Field(None, ge=0, le=10**12)
    seed: int = Field(0, ge=0, le=2**32)
    # How long past its budget a search may take to answer: its wait in the queue, and one resend.
    grace_seconds: Seconds = 5
    workers: int = Field(2, ge=0, le=256)

    host: str = "127.0.0.1"
    port: int = Field(8470, ge=0, le=65_535)
    token: Annotated[str, AfterValidator(str.strip)] | None = Field(None, repr=False)
    proxy_header: str | None = Field(None, pattern=r"^[A-Za-z0-9_-]+$")
    proxy_address: Annotated[str, AfterValidator(_proxy_address)] | None = None
    proxy_role: Role | None = None

    public_url: Annotated[str, AfterValidator(_public_url)] | None = Field(None, repr=False)
    webhook_url: Webhooks = Field((), repr=False)
    webhook_secret: Secret | None = Field(None, repr=False)
    notify: Notified = Field((), repr=False)

    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def proxy_networks(self) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
        return _networks(self.proxy_address) if self.proxy_address else []

    @property
    def has_login(self) -> bool:
        """Whether callers must say who they are, even if no user is stored."""
        return bool(self.token or self.proxy_header)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def current_day(self) -> date:
        return self.today or datetime.now(self.zone).date()

    @property
    def socket(self) -> Path:
        """The embedded server's socket: in the data folder, if a path that long can be bound."""
        path = self.data.resolve() / "valkey.sock"
        if len(bytes(path)) <= _SOCKET_BYTES:
            return path
        name = f"tieback-{os.getuid()}-{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
        folders = (Path(tempfile.gettempdir()), Path("/tmp"))
        return min(folders, key=lambda folder: len(bytes(folder))) / name / path.name

    @property
    def redis(self) -> str:
        return self.redis_url or f"unix://{quote(str(self.socket))}"

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{quote(str(self.data / 'tieback.db'))}"

    def make_data_folder(self) -> None:
        with about(self.data):
            self.data.mkdir(mode=0o700, parents=True, exist_ok=True)

    def environment(self) -> dict[str, str]:
        """The variables that give a child process these very settings."""
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(PREFIX)}
        # A port that nobody chose may give way to a free one, so the child must not see a choice.
        unchosen = {"port"} - self.model_fields_set
        values = self.model_dump(mode="json", exclude_none=True, exclude=unchosen)
        own = {
            PREFIX + key.upper(): json.dumps(value) if isinstance(value, list) else str(value)
            for key, value in values.items()
        }
        return inherited | own | {PREFIX + "CONFIG": os.devnull}


def load_settings(flags: Mapping[str, object], config: Path | None = None) -> Settings:
    values = _from_file(config)
    for name in Settings.model_fields:
        if text := os.environ.get(PREFIX + name.upper()):
            values[name] = text
    values |= {name: value for name, value in flags.items() if value is not None}
    try:
        return validate(Settings, values)
    except InputError as error:
        raise error.within("settings") from None


def _from_file(path: Path | None) -> Json:
    path = path or Path(os.environ.get(PREFIX + "CONFIG") or _DEFAULT_FILE)
    if path == _DEFAULT_FILE and not path.exists():
        return {}
    with about(path):
        try:
            values = tomllib.loads(decode(read_bytes(path)))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"not valid TOML: {error}") from None
        validate(Settings, values)
        return values
