"""/webhooks/stripe: where Stripe delivers its events."""

from starlette.requests import Request
from starlette.responses import Response

from app.payments.prompts import Prompts
from app.providers.errors import BadSignature, Garbled
from app.web.errors import RequestError, bad_request
from app.web.requests import json_response, read_body


async def receive_card_event(prompts: Prompts, request: Request) -> Response:
    if prompts.processor is None:
        raise RequestError("NOT_FOUND", "Card payments are not switched on.", 404)
    try:
        await prompts.take_webhook(request.headers, await read_body(request))
    except BadSignature:
        raise RequestError("UNAUTHENTICATED", "The signature is missing or wrong.", 401) from None
    except Garbled:
        raise bad_request("The event cannot be read.") from None
    return json_response({"received": True})
