"""Listening on this machine, until Ctrl-C."""

import os
import secrets
import socket
from types import FrameType

import uvicorn

from raytrace.errors import Argument, InputError
from raytrace.planner.app import app_for
from raytrace.planner.guard import HOST
from raytrace.planner.jobs import Jobs
from raytrace.planner.workspace import Workspace

_PATIENCE = 3.0  # seconds for jobs to end


class Planner(uvicorn.Server):
    def __init__(self, source: str | None, port: int) -> None:
        """It listens from now on, and answers once it runs. A `port` of 0 is any that is free."""
        self.workspace = Workspace(source)
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            self.workspace.close()
            reason = os.strerror(error.errno or 0).lower()
            raise InputError(Argument("port") + f" {port} cannot be used: {reason}. Give another.") from None
        token, port = secrets.token_hex(16), self._socket.getsockname()[1]
        self.address, self.jobs = f"http://{HOST}:{port}/?token={token}", Jobs(self.workspace.memory)
        config = uvicorn.Config(
            app_for(self.workspace, self.jobs, token, port),
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=int(_PATIENCE),
        )
        super().__init__(config)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """The server waits for its requests, and those for their jobs."""
        self.jobs.stop()
        super().handle_exit(sig, frame)

    def serve_until_stopped(self) -> None:
        try:
            self.run([self._socket])
        finally:
            self.jobs.stop(_PATIENCE)
            self._socket.close()
            self.workspace.close()
