"""Projects, plans and runs in a database. The store is the truth; broker and cache may vanish."""

from rulecurve.store.database import TIMEOUT_SECONDS, Database
from rulecurve.store.errors import Conflict, NotFound, StoreError
from rulecurve.store.files import Files
from rulecurve.store.leases import Leases
from rulecurve.store.plans import Plans
from rulecurve.store.projects import Projects
from rulecurve.store.runs import Runs
from rulecurve.store.workers import Workers

__all__ = ["Conflict", "NotFound", "Store", "StoreError"]


class Store:
    def __init__(self, url: str, timeout_seconds: float = TIMEOUT_SECONDS) -> None:
        """Nothing is opened until first use, which also brings the schema up to date."""
        self.database = Database(url, timeout_seconds)
        self.projects = Projects(self.database)
        self.plans = Plans(self.database)
        self.runs = Runs(self.database)
        self.files = Files(self.database)
        self.leases = Leases(self.database)
        self.workers = Workers(self.database)
