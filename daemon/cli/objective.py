"""The flag `--objective`, and the advice to a voyages plan that states none."""

from typing import Annotated

import typer

from daemon.cli.output import Output
from models.errors import InputError
from models.plan import Plan
from models.registry import parse_plan

Objective = Annotated[
    str | None,
    typer.Option(help="In place of the plan's own: whole_plan or horizon, or a campaign's."),
]


def with_objective(plan: Plan, objective: str | None) -> Plan:
    if not objective:
        return plan
    document = plan.to_json() | {"exported_version": plan.exported_version}
    try:
        return parse_plan(document | {"rules": plan.rules.to_json() | {"objective": objective}})
    except InputError as error:
        raise error.within("--objective") from None


def advise_on_objective(out: Output, plan: Plan) -> None:
    if plan.kind == "voyages" and "objective" not in plan.rules.model_fields_set:
        out.warn(
            "note: this plan states no objective, so it has horizon, which lets injectors and "
            "later wells slip for free. To count every well, give --objective whole_plan or set "
            "rules.objective; stating horizon silences this note."
        )
