"""All that Tieback relies on in Typer beyond its documented interface.

Typer has no way to share options between commands. It finds a command's options in the function's
`__signature__` and `__annotations__`, so Tieback writes both.
"""

import inspect
from collections.abc import Iterable
from typing import Any


def option(name: str, annotation: object, default: object = None) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=annotation)


def declare(function: Any, parameters: Iterable[inspect.Parameter]) -> None:
    """Make Typer see these parameters on a function that takes them as keywords."""
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    function.__signature__ = inspect.Signature(keywords)
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
