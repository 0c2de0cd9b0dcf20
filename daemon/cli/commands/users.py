"""Commands that say who may use the console and the API."""

from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.command import command, opened
from daemon.cli.output import Output
from daemon.settings import Settings
from models.fields import Json
from models.users import Role

if TYPE_CHECKING:
    from models.store.tables import UserRow

UserName = Annotated[str, typer.Argument(metavar="NAME", help="It stands in the history.")]

_FIRST = (
    "This is the first user. From now on every caller needs a token, on loopback too; "
    "so does whatever reads /metrics."
)
_LAST = (
    "That was the last user. A daemon on loopback that has no TIEBACK_TOKEN and no proxy header is "
    "open again to anyone on its machine. On any other address, such a daemon refuses everybody."
)

user = typer.Typer(help="Add, list and remove users.", no_args_is_help=True)


@user.command("add")
@command
def add(
    settings: Settings,
    out: Output,
    name: UserName,
    role: Annotated[
        Role,
        typer.Option(help="A viewer reads, a reporter also reports, a planner does everything."),
    ],
    replace: Annotated[
        bool, typer.Option("--replace", help="End the token and logins of a user of this name.")
    ] = False,
) -> None:
    """Add a user, and print their token. It is not shown again."""
    from models.store import users

    with opened(settings) as database, database.write() as session:
        before = users.read_directory(session)
        if replace and before.named(name):
            users.remove_user(session, name)
        row, token = users.add_user(session, name, role)
    words = f"Added {name} as a {role}. Their token is shown only this once:\n{token}"
    out.result(_to_json(row) | {"token": token}, words)
    if not before.by_hash:
        out.warn(_FIRST)


@user.command("list")
@command
def list_(settings: Settings, out: Output) -> None:
    """List the users with their roles."""
    from models.store import users

    with opened(settings) as database, database.read() as session:
        rows = users.list_users(session)
    if out.as_json:
        out.json(list(map(_to_json, rows)))
    elif rows:
        added = [f"{row.created_at.astimezone(settings.zone):%Y-%m-%d %H:%M}" for row in rows]
        cells = [(row.name, row.role, at) for row, at in zip(rows, added, strict=True)]
        out.table(["name", "role", "added"], cells)
    else:
        out.say("There is no user; `tieback user add` makes one.")


@user.command("remove")
@command
def remove(settings: Settings, out: Output, name: UserName) -> None:
    """Remove a user, and end their token and logins at once. The history keeps their name."""
    from models.store import users

    with opened(settings) as database, database.write() as session:
        row = users.remove_user(session, name)
        others = users.list_users(session)
    out.result(_to_json(row), f"Removed {row.name}. Their token and logins have ended.")
    if settings.proxy_header and settings.proxy_role:
        out.warn(f"Whomever the proxy still lets in is a {settings.proxy_role}, by proxy_role.")
    if not others:
        out.warn(_LAST)


def _to_json(row: "UserRow") -> Json:
    return {"name": row.name, "role": row.role, "created_at": row.created_at.isoformat()}
