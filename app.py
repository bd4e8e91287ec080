"""Builds the Dash app. `python app.py` starts it, with a worker, exactly as `rulecurve` does."""

import sys
from pathlib import Path

from dash import Dash

from rulecurve.pages import shell
from rulecurve.pages.support.context import BACKEND_KEY
from rulecurve.pages.support.downloads import downloads
from rulecurve.pages.support.manual import manual
from rulecurve.server.file_types import set_file_types
from rulecurve.server.guard import HEALTH_ROUTE, Access, protect
from rulecurve.worker.backend import Backend


def create_app(backend: Backend, access: Access | None = None) -> Dash:
    """Once in a process: Dash hands the pages' callbacks to the first app that asks."""
    access = access or Access()
    set_file_types()
    app = Dash(
        "rulecurve",
        title="RuleCurve",
        update_title=None,
        assets_folder=str(Path(__file__).parent / "assets"),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{access.proxy.prefix}/",
        suppress_callback_exceptions=True,  # a page's components exist only while it is open
        on_error=shell.report_error,
        shared_storage=None,
        enable_mcp=False,
    )
    app.layout = shell.layout  # built in a request, where the sub-path is known
    app.server.config[BACKEND_KEY] = backend
    app.server.register_blueprint(downloads)
    app.server.register_blueprint(manual)
    app.server.add_url_rule(HEALTH_ROUTE, "health", lambda: ("ok", 200) if backend.health().well else ("unwell", 503))
    protect(app.server, access, backend.store.database.secret())
    return app


if __name__ == "__main__":
    from rulecurve.cli import main

    main(["serve", *sys.argv[1:]])
