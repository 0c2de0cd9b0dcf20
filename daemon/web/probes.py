"""Routes for monitoring."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from daemon.web.access.rules import needs, user_of
from daemon.web.api.openapi import PROBLEMS
from daemon.web.backend import Service
from daemon.web.errors import problem
from models.fields import Json
from models.users import Role

router = APIRouter(tags=["Monitoring"], responses=PROBLEMS)


@router.get("/healthz")
@needs(None)
async def health() -> Json:
    """The daemon's process answers. Needs no token."""
    return {"alive": True}


@router.get("/readyz", response_model=Json)
@needs(None)
def readiness(request: Request, service: Service) -> Json | Response:
    """The database takes writes, and Redis and a worker answer; else 503. Needs no token."""
    status = service.status()
    if status["ready"]:
        return {"ready": True}
    # The reasons name hosts and paths, which are not for strangers.
    return problem(request, 503, "; ".join(status["problems"]) if user_of(request) else "not ready")


@router.get("/metrics", response_class=PlainTextResponse)
@needs(Role.VIEWER)
def metrics(service: Service) -> Response:
    """Metrics for Prometheus."""
    return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
