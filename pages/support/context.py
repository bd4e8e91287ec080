"""What a page can reach: the back end, its visit's project, and other pages."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode, urlsplit

from dash import set_props
from flask import current_app, request

from rulecurve.components.addresses import public_address
from rulecurve.engine.system import System
from rulecurve.engine.system.scenarios import in_scenario
from rulecurve.pages.support.callbacks import Shell
from rulecurve.pages.support.references import PlanReference
from rulecurve.store import NotFound
from rulecurve.store.memo import Memo
from rulecurve.store.projects import StoredProject
from rulecurve.worker.backend import Backend

BACKEND_KEY = "RULECURVE_BACKEND"

_scenarios = Memo(4)


def backend() -> Backend:
    return current_app.config[BACKEND_KEY]


@dataclass(frozen=True)
class OpenProject:
    """A stored project, as it is or in one of its scenarios."""

    stored: StoredProject
    scenario: str | None = None

    @property
    def id(self) -> str:
        return self.stored.id

    @property
    def reference(self) -> str:
        """What addresses and pages hold, so that the scenario goes along wherever the project does."""
        return project_reference(self.id, self.scenario)

    @property
    def system(self) -> System:
        base = self.stored.system
        if self.scenario is None:
            return base
        return _scenarios.get([self.id, self.stored.revision, self.scenario], lambda: in_scenario(base, self.scenario))

    def named(self, run_name: str) -> str:
        return f"{run_name} ({self.scenario})" if self.scenario else run_name


def project_reference(project_id: str, scenario: str | None) -> str:
    return f"{project_id}~{scenario}" if scenario else project_id


def open_project(reference: str) -> OpenProject:
    project_id, _, scenario = reference.partition("~")
    return OpenProject(backend().store.projects.get(project_id), scenario or None)


@dataclass(frozen=True)
class Visit:
    """A page's address. All that a page shows follows from it, so it can be reloaded and shared."""

    query: Mapping[str, str]

    @cached_property
    def project(self) -> OpenProject:
        """The one named, or else the one last edited."""
        reference = self.query.get("project") or next((entry.id for entry in backend().store.projects.all()), None)
        if reference is None:
            raise NotFound("There is no project yet. Make one under Projects.")
        return open_project(project_reference(reference, self.query.get("scenario")))

    def plan(self, key: str = "plan") -> PlanReference | None:
        return PlanReference.parse(self.query[key]) if key in self.query else None

    def plans(self) -> list[PlanReference]:
        """For a page that shows several."""
        return [PlanReference.parse(text) for text in self.query["plan"].split(",")] if "plan" in self.query else []


def href(path: str, project: str | None, **query: Any) -> str:
    given = {key: value for key, value in {"project": project, **query}.items() if value is not None}
    return f"{path}?{urlencode(given, safe=':,')}" if given else path


def go(address: str) -> None:
    """Take the browser to an address, unless the user has meanwhile left the page whose callback this is."""
    asked_from = urlsplit(request.referrer).path if request.referrer else None
    set_props(Shell.going, {"data": {"to": public_address(address), "from": asked_from, "at": time.time()}})


def show_saved(path: str, project: str, **query: Any) -> None:
    """Open a page afresh after a change. The time makes its address a new one."""
    go(href(path, project, **query, saved=int(1000 * time.time())))
