"""The server's routes: the page, its scripts, the API and uploads."""

import functools
import json
from importlib import resources
from string import Template
from typing import Any

from plotly.offline import get_plotlyjs
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from raytrace.errors import InputError
from raytrace.plan.limits import MAX_FILE_BYTES
from raytrace.planner import uploads
from raytrace.planner.api import Api, Body
from raytrace.planner.document import ConflictError
from raytrace.planner.guard import Guard, limited
from raytrace.planner.jobs import Jobs
from raytrace.planner.wording import sentence_of
from raytrace.planner.workspace import Workspace
from raytrace.report.web.document import shared_parts
from raytrace.studies.outputs.finite import with_nulls

# Windows' registry may give a script any type, so these are not guessed.
_TYPES = {"js": "text/javascript", "css": "text/css"}
_FOLDERS = (
    "planner/assets",
    "planner/assets/model",
    "planner/assets/panels",
    "planner/assets/tools",
    "report/web/assets",
)


def app_for(workspace: Workspace, jobs: Jobs, token: str, port: int) -> ASGIApp:
    api = Api(workspace)

    async def page(request: Request) -> Response:
        template = (resources.files("raytrace.planner") / "assets" / "page.html").read_text("utf-8")
        return HTMLResponse(
            Template(template).substitute(shared_parts(), token=token, most_bytes=uploads.MOST_BYTES)
        )

    async def call(request: Request) -> Response:
        name, body = request.path_params["name"], await _body_of(request)
        if name in api.jobs:
            messages = await run_in_threadpool(api.jobs[name], body)
            return jobs.start(lambda: messages)
        if name not in api.calls:
            raise HTTPException(404)
        return _as_json(with_nulls(await run_in_threadpool(api.calls[name], body)))

    async def upload(request: Request) -> Response:
        name, parts = request.query_params.get("name", ""), limited(request, uploads.MOST_BYTES)
        return _as_json({"key": await workspace.uploads.receive(name, parts)})

    routes = [
        Route("/", page),
        Route(f"/{token}/api/{{name}}", call, methods=["POST"]),
        Route(f"/{token}/upload", upload, methods=["POST"]),
        Route(f"/{token}/{{path:path}}", _asset),
    ]
    kinds = InputError, ValidationError, HTTPException, OSError, ClientDisconnect
    return Guard(Starlette(routes=routes, exception_handlers=dict.fromkeys(kinds, _refusal)), token, port)


def _asset(request: Request) -> Response:
    if (path := request.path_params["path"]) not in _assets():
        raise HTTPException(404)
    return Response(_assets()[path], media_type=_TYPES[path.rpartition(".")[2]])


@functools.cache
def _assets() -> dict[str, bytes]:
    """By their paths in the package. No request's path ever reaches the file system."""
    return {"plotly.js": get_plotlyjs().encode()} | {
        f"{folder}/{file.name}": file.read_bytes()
        for folder in _FOLDERS
        for file in resources.files("raytrace").joinpath(*folder.split("/")).iterdir()
        if file.name.rpartition(".")[2] in _TYPES
    }


async def _body_of(request: Request) -> Body:
    """An edit may hold a plan and its baseline."""

    def refuse(constant: str) -> None:
        raise ValueError

    content = b"".join([part async for part in limited(request, 2 * MAX_FILE_BYTES)])
    try:
        if isinstance(body := json.loads(content, parse_constant=refuse), dict):
            return body
    except (ValueError, RecursionError):
        pass
    raise InputError("the request is not a JSON object.")


def _as_json(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content, separators=(",", ":")), status, media_type="application/json")


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _as_json({"error": error.detail}, error.status_code)
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return _as_json({"error": f"{'.'.join(map(str, first['loc']))}: {first['msg']}."}, 400)
    return _as_json({"error": sentence_of(error)}, 409 if isinstance(error, ConflictError) else 400)
