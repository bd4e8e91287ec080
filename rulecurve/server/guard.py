"""Who may use the dashboard: no page from another site, and beyond this machine only those who know the password."""

import hashlib
import hmac
import ipaddress
import math
import os
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import SplitResult, urlsplit

from flask import Flask, Response, redirect, request, session
from flask.sessions import SecureCookieSessionInterface
from werkzeug.wrappers import Response as AnyResponse

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.server.proxy import Proxy

HEALTH_ROUTE = "/healthz"
SIGN_IN_ROUTE = "/sign-in"  # for a tab that was signed out while open: see assets/session.js
LARGEST_REQUEST = limits.UPLOAD_BYTES.most * 3 // 2  # uploads arrive in base 64

_FREE_TRIES = 3
_LONGEST_WAIT = 60.0
_FORGET_AFTER = 900.0
_HEADERS = {
    # Nothing is loaded from, or sent to, any other host. Dash and Plotly need inline code.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_LOGIN = """<!doctype html><html lang="en"><meta charset="utf-8"><title>RuleCurve</title><link rel="icon" href="data:,">
<body style="font:16px system-ui;background:#f6f8fa;color:#1f2933;display:grid;place-items:center;height:90vh">
<form method="post" style="background:#fff;border:1px solid #dde3ea;border-radius:8px;padding:2em;display:grid;gap:1em">
<b>RuleCurve</b><span id="message">{message}</span>
<input name="password" type="password" aria-label="Password" autofocus style="font:inherit;padding:.4em">
<button style="font:inherit;padding:.4em">Sign in</button></form></body></html>"""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Access:
    password: str | None = None
    hosts: tuple[str, ...] = ()  # names under which the server may be reached, besides loopback ones
    proxy: Proxy = field(default_factory=Proxy)

    @classmethod
    def from_environment(cls, host: str) -> "Access":
        password = os.environ.get("RULECURVE_PASSWORD") or None
        names = tuple(map(_name_in, os.environ.get("RULECURVE_ALLOWED_HOSTS", "").replace(",", " ").split()))
        proxy = Proxy.from_environment()
        if not password and (proxy.address or not all(map(is_loopback, (host, *names)))):
            raise InputError("Set RULECURVE_PASSWORD: a dashboard that other machines can reach needs a password.")
        return cls(password, names, proxy)

    def allows(self, host: str) -> bool:
        """With a password and no list, any name will do: a look-alike name gets neither the cookie nor the password."""
        return is_loopback(host) or host in self.hosts or bool(self.password and not self.hosts)


def _name_in(entry: str) -> str:
    """The host's name in `name`, `name:8050`, `https://name/` or an IPv6 address."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(entry))
    with suppress(ValueError):
        if name := urlsplit(entry if "://" in entry else f"//{entry}").hostname:
            return name
    raise InputError(Fault(f"'{entry}' is not a host's name", "RULECURVE_ALLOWED_HOSTS"))


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        """A cookie given out over TLS is never sent without it."""
        return request.is_secure


@dataclass(frozen=True)
class _Failures:
    count: int = 0
    last: float = 0.0  # when


class Throttle:
    """After a few wrong passwords from one address, each further try must wait twice as long."""

    def __init__(self) -> None:
        self._failures: dict[str, _Failures] = {}
        self.lock = threading.Lock()

    def wait(self, address: str, now: float) -> float:
        failures = self._failures.get(address, _Failures())
        if failures.count < _FREE_TRIES:
            return 0.0
        pause = min(2 ** (failures.count - _FREE_TRIES), _LONGEST_WAIT)
        return max(failures.last + pause - now, 0)

    def failed(self, address: str, now: float) -> None:
        self._failures = {key: each for key, each in self._failures.items() if now - each.last < _FORGET_AFTER}
        self._failures[address] = _Failures(self._failures.get(address, _Failures()).count + 1, now)


def protect(server: Flask, access: Access, secret: str) -> None:
    throttle = Throttle()
    server.secret_key = hashlib.sha256(f"{secret}{access.password}".encode()).digest()  # a new password signs all out
    server.config.update(
        MAX_CONTENT_LENGTH=LARGEST_REQUEST,
        SESSION_COOKIE_NAME="rulecurve",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_PATH=access.proxy.prefix or "/",
    )
    server.session_interface = _Sessions()
    server.add_url_rule(SIGN_IN_ROUTE, "sign-in", lambda: ("", 204), methods=["POST"])  # reached only past the guard

    def check() -> AnyResponse | None:
        if refusal := _foreign(access):
            return Response(refusal, 403, mimetype="text/plain")
        if access.password is None or session.get("signed_in") or request.path == HEALTH_ROUTE:
            return None
        return _sign_in(access.password, throttle)

    server.before_request_funcs.setdefault(None, []).insert(0, check)  # ahead of Dash's own, which builds the layout

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


def _foreign(access: Access) -> str | None:
    """Why the request is refused, if it comes under another name or from another site's page."""
    try:
        host = urlsplit(f"//{request.headers.get('Host', request.host)}")
        elsewhere = "Origin" in request.headers and not _same_place(urlsplit(request.headers["Origin"]), host)
    except ValueError:
        return "The request's Host or Origin is malformed."
    if not (request.host and access.allows(host.hostname or "")):
        return "This server does not answer to that name. To allow it, list it in RULECURVE_ALLOWED_HOSTS."
    follows_link = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
    if elsewhere or (request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not follows_link):
        return "Pages from other sites may not use this server."
    return None


def _same_place(origin: SplitResult, host: SplitResult) -> bool:
    """A proxy may leave the port out of `Host`, or write out the usual one, which browsers never do in `Origin`."""
    origin_port = origin.port or {"http": 80, "https": 443}.get(origin.scheme)
    return origin.hostname == host.hostname and host.port in (None, origin_port)


def _sign_in(password: str, throttle: Throttle) -> AnyResponse | None:
    """By the form, or for scripts by HTTP basic authentication under any user name."""
    basic = request.authorization.password if request.authorization else None
    given = basic or request.form.get("password")
    if given is None:
        return Response(_LOGIN.format(message="Enter the team's password."), 401)
    with throttle.lock:
        address = request.remote_addr or ""
        now = time.monotonic()
        if wait := math.ceil(throttle.wait(address, now)):
            message = f"Too many wrong passwords. Try again in {wait} s."
            return Response(_LOGIN.format(message=message), 429, {"Retry-After": str(wait)})
        if not hmac.compare_digest(given.encode(), password.encode()):
            throttle.failed(address, now)
            return Response(_LOGIN.format(message="That is not the password."), 401)
    session["signed_in"] = True
    if basic or request.path == SIGN_IN_ROUTE:
        return None
    page = request.full_path.lstrip("/\\").rstrip("?")
    return redirect(f"{request.script_root}/{page}", 303)
