"""Files to take away, as plain links. assets/downloads.js says that it can wait for a worker; a script need not."""

import io

from flask import Blueprint, Response, jsonify, request, send_file

from rulecurve.components.addresses import public_address
from rulecurve.engine.basics.errors import InputError, Unavailable
from rulecurve.engine.basics.progress import unwatched
from rulecurve.pages.support.context import Visit, backend
from rulecurve.pages.support.exports import EXPORTS, make
from rulecurve.store import NotFound
from rulecurve.store.files import EXPORT

downloads = Blueprint("downloads", __name__, url_prefix="/download")


def export_address(run_id: str) -> str:
    return f"/download/made/{run_id}"


@downloads.errorhandler(InputError)
@downloads.errorhandler(Unavailable)
def refuse(error: Exception) -> Response:
    status = 404 if isinstance(error, NotFound) else 400 if isinstance(error, InputError) else 503
    return Response(str(error), status, mimetype="text/plain")


@downloads.get("/<export>")
def download(export: str) -> Response:
    if export not in EXPORTS:
        raise NotFound(f"There is no download called '{export}'.")
    query = request.args.to_dict()
    project = Visit(query).project
    system = project.stored.outline.complete
    if system and EXPORTS[export].is_long(system) and request.headers.get("Prefer") == "respond-async":
        asked = {"export": export, "query": query | {"project": project.reference, "scenario": ""}}
        return made(backend().submit_export(project.id, system, f"Export of {export}", asked))
    name, file = make(export, query, unwatched)
    return send_file(file, as_attachment=True, download_name=name)


@downloads.get("/made/<run_id>")
def made(run_id: str) -> Response:
    """The file that a worker has made; or, until it has, how far it is."""
    run, result = backend().live(backend().store.runs.get(run_id))
    if run.kind != EXPORT:
        raise NotFound("That run makes no file.")
    if run.active:
        standing = f"{run.progress:.0%}" if run.status == "running" else "waiting for a worker"
        response = jsonify(address=public_address(export_address(run_id)), standing=standing)
        response.status_code = 202
        return response
    if run.status != "done":
        raise InputError(run.error or f"The export was {run.status}.")
    response = send_file(io.BytesIO(), as_attachment=True, download_name=result["file"], conditional=False)
    response.response = backend().store.files.parts(run_id)
    response.content_length = result["bytes"]
    return response
