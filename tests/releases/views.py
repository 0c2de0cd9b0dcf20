"""Turns what Tieback prints into JSON whose keys are the names that it promises."""

import json
import re

from prometheus_client.parser import text_string_to_metric_families


def _help(text):
    """The commands and flags in the first columns of a help page, not those in its sentences."""
    rows = re.findall(r"^│ [* ]{0,5}?(--?[a-z]\S*(?: +--?[a-z]\S*)*|[a-z][\w-]*) ", text, re.M)
    return {name: True for row in rows for name in re.split(r"[ ,]+", row)}


def _metrics(text):
    def series(sample):
        labels = ",".join(f"{key}={value}" for key, value in sorted(sample.labels.items()))
        return f"{sample.name}{{{labels}}}"

    families = [f for f in text_string_to_metric_families(text) if f.name.startswith("tieback_")]
    return {
        "types": {family.name: family.type for family in families},
        "series": {series(s): float(s.value) for family in families for s in family.samples},
    }


def _methods(text):
    """By name, so that their order and their number are free."""
    return {
        f"{row['kind']} {row['method']}": row
        | {key: dict.fromkeys(row[key], True) for key in ("objectives", "rules")}
        for row in json.loads(text)
    }


def _routes(text):
    return {
        f"{method} {path}": {
            "parameters": {one["name"]: True for one in route.get("parameters", ())},
            "responses": dict.fromkeys(route["responses"], True),
        }
        for path, routes in json.loads(text)["paths"].items()
        for method, route in routes.items()
    }


def _schema(text):
    schema = json.loads(text)
    parts = [schema, *schema.get("$defs", {}).values()]
    keys = {key: True for part in parts for key in part.get("properties", ())}
    return {"draft": schema["$schema"], "keys": keys}


VIEWS = {
    "json": json.loads,
    "help": _help,
    "metrics": _metrics,
    "methods": _methods,
    "routes": _routes,
    "schema": _schema,
}
