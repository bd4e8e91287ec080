"""The dashboard's addresses, where it is served under a sub-path such as /water.

Pages write every address from the dashboard's own root, as "/curves". `link`, `download` and `go` pass it through
`public_address`, and so must anything else that hands an address to the browser.
"""

from flask import has_request_context, request


def public_address(address: str) -> str:
    return _prefix() + address if address.startswith("/") else address


def own_path(public_path: str) -> str:
    """The page that a path in the browser stands for: "/curves" for "/water/curves/"."""
    return public_path.removeprefix(_prefix()).rstrip("/") or "/"


def _prefix() -> str:
    return request.script_root if has_request_context() else ""
