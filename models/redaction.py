"""Keeps the secrets in service URLs, and users' tokens, out of all that is printed."""

import re

_PASSWORD = re.compile(r"(\b(?:postgres|redis|valkey|unix)[\w+]*://[^:/@\s]*:)[^\n]*@")
# Some providers put a token where Redis would have a user's name.
_TOKEN = re.compile(r"(\b(?:redis|valkey)s?(?:\+sentinel)?://)[^:/@\s]+@")
_PARAMETER = re.compile(r"(?i)([?&]\w*(?:password|passwd|secret|token)\w*=)[^&\s]*")
_USER_TOKEN = re.compile(r"(tieback_)[0-9a-f]{40,}")  # also one that a message has cut short


def redact(text: str) -> str:
    """Mask the passwords of any URLs in the text, and any user's token."""
    text = _TOKEN.sub(r"\1***@", _PASSWORD.sub(r"\1***@", text))
    return _USER_TOKEN.sub(r"\1***", _PARAMETER.sub(r"\1***", text))
