"""Servers' URLs as people write them, with passwords that hold any character."""

import re
from urllib.parse import quote

_PLACE = r"(?:[\w.%-]*|\[[\w:.%]+\])(?::\d*)?(?:/[^@?#/]*)?(?:\?\w+=.*)?"  # host:port/name?option=value
_WITHOUT_PASSWORD = re.compile(rf"[\w+]+://(?:[^:/@]*@)?{_PLACE}", re.DOTALL)
_WITH_PASSWORD = re.compile(rf"([\w+]+://)([^:/]*):(.*?)@({_PLACE})", re.DOTALL)


def with_quoted_password(url: str) -> str:
    """The URL with `@`, `/`, `#` and the like in its user and password written as `%40` and so on.

    The password ends at the first `@` after which a whole address follows. What is quoted already stays as it is.
    """
    parts = _WITH_PASSWORD.fullmatch(url)
    if parts is None or _WITHOUT_PASSWORD.fullmatch(url):
        return url
    scheme, user, password, place = parts.groups()
    return f"{scheme}{quote(user, safe='%')}:{quote(password, safe='%')}@{place}"
