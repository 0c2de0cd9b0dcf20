"""Keeps the secrets in service URLs out of all that is printed."""

import re

_PASSWORD = re.compile(r"(://[^:/@\s]*:)\S*@")
_PARAMETER = re.compile(r"(?i)\b(\w*(?:password|passwd|secret|token)\w*=)[^&\s]*")


def redact(text: str) -> str:
    """Mask the passwords of any URLs in the text."""
    return _PARAMETER.sub(r"\1***", _PASSWORD.sub(r"\1***@", text))
