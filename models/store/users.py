"""The stored users. Of a token only the hash is kept."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlmodel import Session, select

from models.errors import InputError, quote, unknown
from models.redaction import redact
from models.store import daemon_state
from models.store.tables import UserRow
from models.users import Role, User, require_user_name

TOKEN_PREFIX = "tieback_"  # by which logs, and scanners for leaked secrets, know a token

# It signs cookies. As a value of `daemon_state` it is in no backup, so no backup can forge one.
_LOGIN_KEY = "login key"


@dataclass(frozen=True)
class Directory:
    """All users at one moment."""

    by_hash: dict[str, User]
    login_key: str | None  # None if this database has never had a user

    def with_token(self, token: bytes) -> User | None:
        return self.by_hash.get(_hash(token))

    def named(self, name: str) -> User | None:
        folded = name.casefold()
        return next((one for one in self.by_hash.values() if one.name.casefold() == folded), None)

    def login_secret(self, user: User) -> str | None:
        """It holds the token's hash, so a namesake who is added later inherits no login."""
        found = next((key for key, one in self.by_hash.items() if one == user), None)
        return self.login_key + found if self.login_key and found else None


def read_directory(session: Session) -> Directory:
    rows = session.exec(select(UserRow.token_hash, UserRow.name, UserRow.role))
    by_hash = {token_hash: User(name, _role(role)) for token_hash, name, role in rows}
    return Directory(by_hash, daemon_state.get(session, _LOGIN_KEY))


def _role(stored: str) -> Role:
    """A damaged role gives the least rights, and shuts no other user out. `verify` names it."""
    return Role(stored) if stored in tuple(Role) else Role.VIEWER


def list_users(session: Session) -> Sequence[UserRow]:
    return session.exec(select(UserRow).order_by(UserRow.name)).all()


def add_user(session: Session, name: str, role: Role) -> tuple[UserRow, str]:
    """The new user, and their token."""
    require_user_name(name)
    if redact(name) != name:
        raise InputError("name: that is a token; give the user's name, and get a new token")
    if known := read_directory(session).named(name):
        raise InputError(
            f"name: {quote(known.name)} is a user already, and a {known.role}; "
            "for another role or a new token, add --replace"
        )
    token = TOKEN_PREFIX + secrets.token_hex(32)
    row = UserRow(
        name=name, role=role, token_hash=_hash(token.encode()), created_at=datetime.now(UTC)
    )
    session.add(row)
    provide_login_key(session)
    return row, token


def remove_user(session: Session, name: str) -> UserRow:
    directory = read_directory(session)
    if not (user := directory.named(name)):
        raise InputError(unknown("user", name, [one.name for one in directory.by_hash.values()]))
    row = session.get_one(UserRow, user.name)
    session.delete(row)
    session.flush()
    return row


def provide_login_key(session: Session) -> None:
    if not daemon_state.get(session, _LOGIN_KEY) and list_users(session):
        daemon_state.put(session, _LOGIN_KEY, secrets.token_hex(32))


def _hash(token: bytes) -> str:
    """A token has 256 random bits, so a slow or salted hash would add nothing."""
    return hashlib.sha256(token).hexdigest()
