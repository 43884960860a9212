"""/webhooks/<slug>: where providers deliver their events."""

from starlette.requests import Request
from starlette.responses import Response

from app.inbox.inbox import SECRET_PARAMETER, Inbox
from app.providers.errors import BadSignature, Garbled
from app.web.errors import RequestError, bad_request
from app.web.requests import json_response, read_body


async def receive_webhook(inbox: Inbox, request: Request) -> Response:
    slug = request.path_params["slug"]
    if slug not in inbox.senders:
        raise RequestError("NOT_FOUND", "No connected provider sends webhooks here.", 404)
    secret = request.query_params.get(SECRET_PARAMETER, "")
    try:
        if request.method == "HEAD":  # some providers try an address before they will save it
            inbox.check_url_secret(slug, secret)
            return json_response({})
        is_new = await inbox.receive(slug, dict(request.headers), await read_body(request), secret)
    except BadSignature:
        raise RequestError("UNAUTHENTICATED", "The signature is missing or wrong.", 401) from None
    except Garbled:
        raise bad_request("The event cannot be read.") from None
    return json_response({"received": True, "duplicate": not is_new})
