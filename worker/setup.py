"""Where the store, the broker and the progress cache are: files in one folder, or servers named in the environment."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import platformdirs
from sqlalchemy import URL

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.store.addresses import with_quoted_password
from rulecurve.store.database import TIMEOUT_SECONDS


@dataclass(frozen=True)
class Setup:
    data_dir: Path
    redis_url: str | None = None
    database_url: str | None = None
    lease_seconds: float = 12.0  # how long a silent worker keeps a run
    timeout_seconds: float = TIMEOUT_SECONDS  # how long Redis or PostgreSQL may take to show a sign of life
    kept_searches_mb: float = 100.0  # room for finished searches' populations

    def __post_init__(self) -> None:
        if self.redis_url:
            object.__setattr__(self, "redis_url", _checked_redis_url(self.redis_url))

    @classmethod
    def from_environment(cls, data_dir: Path | None = None) -> "Setup":
        folder = data_dir or os.environ.get("RULECURVE_DATA_DIR") or platformdirs.user_data_dir("rulecurve", False)
        return cls(
            Path(folder).expanduser().absolute(),
            redis_url=os.environ.get("RULECURVE_REDIS_URL") or None,
            database_url=os.environ.get("RULECURVE_DATABASE_URL") or None,
            lease_seconds=_whole_number("RULECURVE_LEASE_SECONDS", "seconds", cls.lease_seconds),
            timeout_seconds=_whole_number("RULECURVE_TIMEOUT_SECONDS", "seconds", cls.timeout_seconds),
            kept_searches_mb=_whole_number("RULECURVE_KEPT_SEARCHES_MB", "megabytes", cls.kept_searches_mb),
        )

    @property
    def store_url(self) -> str:
        return self.database_url or sqlite_url(self.data_dir / "store.sqlite")

    @property
    def beat_seconds(self) -> float:
        """How often a worker renews its lease, reports, sweeps and makes a checkpoint."""
        return min(self.lease_seconds / 4, 3.0)


def sqlite_url(path: Path) -> str:
    return URL.create("sqlite", database=str(path)).render_as_string()


def _whole_number(variable: str, unit: str, default: float) -> float:
    text = os.environ.get(variable)
    if not text:
        return default
    if not (text.isdecimal() and int(text) > 0):
        raise InputError(Fault(f"must be a whole number of {unit}, above 0", variable))
    return float(text)


def _checked_redis_url(url: str) -> str:
    """In a form that Celery and the progress cache read alike. Messages never show it, as it may hold a password."""
    try:
        parts = urlsplit(with_quoted_password(url))
        well_formed = parts.hostname and parts.port != 0 and re.fullmatch(r"/?\d*", parts.path) and not parts.fragment
    except ValueError:
        well_formed = False
    if not (well_formed and url.startswith(("redis://", "rediss://"))):
        raise InputError(Fault("must look like redis://host:6379/0 or redis://:password@host", "RULECURVE_REDIS_URL"))
    options = dict(parse_qsl(parts.query))
    if parts.scheme == "rediss":  # left to itself, Celery would accept any certificate
        demand = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
        if demand not in ("required", "optional", "none"):
            raise InputError(Fault("its ssl_cert_reqs must be required, optional or none", "RULECURVE_REDIS_URL"))
        options["ssl_cert_reqs"] = demand
        options.setdefault("ssl_check_hostname", "false" if demand == "none" else "true")
    return parts._replace(query=urlencode(options)).geturl()
