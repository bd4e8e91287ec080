"""Settings for a server that stands behind a reverse proxy."""

import ipaddress
import os
import re
from dataclasses import dataclass

from rulecurve.engine.basics.errors import Fault, InputError


@dataclass(frozen=True)
class Proxy:
    address: str | None = None  # whose word is taken for a user's address, host and scheme; "*" for anyone's
    prefix: str = ""  # the sub-path at which users reach the dashboard, such as "/water"

    @classmethod
    def from_environment(cls) -> "Proxy":
        address = os.environ.get("RULECURVE_TRUSTED_PROXY", "").strip() or None
        if address not in (None, "*"):
            try:
                address = str(ipaddress.ip_address(str(address)))
            except ValueError:
                raise InputError(Fault("must be one IP address, or *", "RULECURVE_TRUSTED_PROXY")) from None
        path = os.environ.get("RULECURVE_URL_PREFIX", "").strip().strip("/")
        prefix = f"/{path}" if path else ""
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
            raise InputError(
                Fault("must be a path such as /water, in plain letters and digits", "RULECURVE_URL_PREFIX")
            )
        return cls(address, prefix)

    def waitress_settings(self) -> dict[str, object]:
        """Waitress takes the prefix off a path that has it, so a proxy may pass it on or strip it."""
        settings: dict[str, object] = {"url_prefix": self.prefix}
        if self.address:
            settings["trusted_proxy"] = self.address
            settings["trusted_proxy_headers"] = {"x-forwarded-for", "x-forwarded-host", "x-forwarded-proto"}
        return settings
