"""Routes under /demo, which stand in for an app's login, a phone that uses data, and a payer."""

from typing import TypeVar

from fastapi import FastAPI
from pydantic import BaseModel, Field, ValidationError
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.access.caller import SYSTEM
from app.cli.demo.samples import Samples, use_data
from app.core.errors import ErrorCode, Refusal
from app.esims.inventory import find_esim
from app.sandbox.server import Sandbox
from app.sandbox.simulator import CannotDo, NotHere
from app.sandbox.stripe import StripeSimulator
from app.services import Services
from app.web.errors import RequestError, bad_request
from app.web.requests import error_response, json_response, read_body

B = TypeVar("B", bound=BaseModel)


class _Use(BaseModel):
    esim_id: str = Field(alias="esimId")
    bytes: int = Field(ge=0, le=2**40)


class _Pay(BaseModel):
    client_secret: str = Field(alias="clientSecret")
    payment_method: str = Field(default="pm_card_visa", alias="paymentMethod")


def add_demo_routes(app: FastAPI, services: Services, sandbox: Sandbox, samples: Samples) -> None:
    sessions = {"traveller": samples.traveller, "newcomer": samples.newcomer}

    async def session(request: Request) -> Response:
        found = sessions.get(request.query_params.get("as", "traveller"))
        if found is None:
            return error_response(request, bad_request(f"as must be {' or '.join(sessions)}."))
        return json_response({"subscriberId": found.subscriber_id, "token": found.token})

    async def use(request: Request) -> Response:
        try:
            asked = await _read(request, _Use)
            esim = await find_esim(services.db, SYSTEM, asked.esim_id)
            await use_data(services, sandbox, esim, asked.bytes)
        except CannotDo as error:
            refusal = Refusal(ErrorCode.INVALID_STATE, f"No data can be used: {error}.")
            return error_response(request, refusal)
        except (Refusal, RequestError) as error:
            return error_response(request, error)
        return json_response({"ok": True})

    async def pay(request: Request) -> Response:
        try:
            asked = await _read(request, _Pay)
            declined = sandbox.api(StripeSimulator).pay(asked.client_secret, asked.payment_method)
        except (CannotDo, NotHere) as error:
            return error_response(request, bad_request(f"It cannot be paid: {error}"))
        except RequestError as error:
            return error_response(request, error)
        return json_response({"ok": False, "declined": declined} if declined else {"ok": True})

    app.add_route("/demo/pay", pay, ["POST"])
    app.add_route("/demo/session", session, ["GET"])
    app.add_route("/demo/use", use, ["POST"])
    app.add_middleware(_PageIsNotShared)


async def _read(request: Request, shape: type[B]) -> B:
    try:
        return shape.model_validate_json(await read_body(request))
    except ValidationError as error:
        first = error.errors()[0]
        field = first["loc"][0] if first["loc"] else "The body"
        raise bad_request(f"{field}: {first['msg']}.") from None


class _PageIsNotShared:
    """Any origin may call the demo, but none may read its GraphiQL page and the operator's key."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            if "origin" in headers and "text/html" in headers.get("accept", "").lower():
                answer = PlainTextResponse("Open this page in the browser itself.", 403)
        await answer(scope, receive, send)
