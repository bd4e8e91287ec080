"""Where the store, the broker and the progress cache are: files in one folder, or servers named in the environment."""

import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs
from sqlalchemy import URL

from rulecurve.engine.basics.errors import Fault, InputError


@dataclass(frozen=True)
class Setup:
    data_dir: Path
    redis_url: str | None = None
    database_url: str | None = None
    lease_seconds: float = 12.0  # how long a silent worker keeps a run

    @classmethod
    def from_environment(cls, data_dir: Path | None = None) -> "Setup":
        folder = data_dir or os.environ.get("RULECURVE_DATA_DIR") or platformdirs.user_data_dir("rulecurve", False)
        redis_url = os.environ.get("RULECURVE_REDIS_URL") or None
        if redis_url and not redis_url.startswith(("redis://", "rediss://")):
            raise InputError(Fault("must look like redis://host:6379/0", "RULECURVE_REDIS_URL"))
        lease = os.environ.get("RULECURVE_LEASE_SECONDS") or "12"
        if not (lease.isdecimal() and int(lease) > 0):
            raise InputError(Fault("must be a whole number of seconds", "RULECURVE_LEASE_SECONDS"))
        database_url = os.environ.get("RULECURVE_DATABASE_URL") or None
        return cls(Path(folder).expanduser().absolute(), redis_url, database_url, float(lease))

    @property
    def store_url(self) -> str:
        return self.database_url or sqlite_url(self.data_dir / "store.sqlite")

    @property
    def beat_seconds(self) -> float:
        """How often a worker renews its lease, reports, sweeps and makes a checkpoint."""
        return min(self.lease_seconds / 4, 3.0)


def sqlite_url(path: Path) -> str:
    return URL.create("sqlite", database=str(path)).render_as_string()
