import hmac
import time
import uuid

import httpx
import pytest
from pydantic import ValidationError

from app.providers.errors import BadSignature, Garbled, Unauthorized
from app.providers.esimfly import Settings
from app.providers.esimfly.signing import signature
from tests.providers.esimfly.steps import PURCHASE, REFERENCE, SLUG
from tests.support.samples import SAMPLES


def signed(body, secret="whsec_example"):
    return {"x-webhook-signature": "sha256=" + hmac.digest(secret.encode(), body, "sha256").hex()}


def event(name):
    return (SAMPLES / SLUG / f"webhook-event_{name}.json").read_bytes()


@pytest.mark.parametrize(
    ("body", "digest"),
    [
        (
            b'{"packageCode":"PHAJHEAYP"}',
            "FA2050B34D3C61025B991E8C82967BC583C02A92ED625D985F46DC7E25BFA934",
        ),
        (b"", "F0B625B05DD9B5D5402286987CE4A6D14AC52B0056D2A1592ABBB57BA5FC3BC4"),
    ],
)
def test_signature_vectors(body, digest):
    request_id = "4ce9d9cd-ac9e-4e17-b3a2-c66c358c1ce2"
    assert signature("sk_1111", "1628670421000", request_id, "esf_11111", body) == digest


async def test_the_bytes_sent_are_the_bytes_signed(server, sampled):
    server.reply("POST /esims/order", "order_completed.200")
    await sampled.purchase.send(PURCHASE, {})
    call = server.received[0]
    timestamp, request_id = call.headers["rt-timestamp"], call.headers["rt-requestid"]
    assert abs(int(timestamp) / 1000 - time.time()) < 60
    assert uuid.UUID(request_id).version == 4
    assert call.headers["rt-accesscode"] == "esf_11111"
    assert call.headers["content-type"] == "application/json"
    expected = signature("sk_1111", timestamp, request_id, "esf_11111", call.body)
    assert call.headers["rt-signature"] == expected


async def test_a_retry_has_a_new_request_id(server, sampled):
    server.reply("GET /balance", b"<html>", "balance_usd.200")
    await sampled.balance()
    assert len({call.headers["rt-requestid"] for call in server.received}) == 2


@pytest.mark.parametrize("wrong", [{"access_code": "esf_other"}, {"secret_key": "sk_other"}])
async def test_wrong_credentials_are_unauthorized(sandbox, connect, wrong):
    with pytest.raises(Unauthorized):
        await connect(**sandbox.settings_for(SLUG) | wrong).balance()


async def test_the_simulator_refuses_old_reused_and_unsigned_requests(sandbox):
    settings = sandbox.settings_for(SLUG)
    code, secret = settings["access_code"], settings["secret_key"]

    def headers(age=0, request_id=None):
        timestamp, request_id = str(int((time.time() - age) * 1000)), request_id or uuid.uuid4()
        return {
            "RT-AccessCode": code,
            "RT-RequestID": str(request_id),
            "RT-Timestamp": timestamp,
            "RT-Signature": signature(secret, timestamp, str(request_id), code, b""),
        }

    once = headers()
    async with httpx.AsyncClient(base_url=settings["base_url"], trust_env=False) as client:
        replies = [
            await client.get("/balance", headers=each)
            for each in (once, once, headers(age=301), headers(request_id="1"), {})
        ]
    assert [(each.status_code, each.json().get("code")) for each in replies] == [
        (200, None),
        (400, "DUPLICATE_REQUEST"),
        (401, "INVALID_TIMESTAMP"),
        (400, "INVALID_REQUEST_ID"),
        (401, None),
    ]


def test_blank_credentials_are_unset():
    assert not Settings(access_code=" ", secret_key="").enabled
    assert Settings(access_code="esf_1", secret_key="sk_1").enabled


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"access_code": "esf_1"}, "secret_key is required"),
        ({"secret_key": "sk_1"}, "access_code is required"),
        ({"access_code": "esf_1\nx", "secret_key": "sk_1"}, "printable ASCII"),
    ],
)
def test_unusable_credentials_are_named_and_not_shown(given, problem):
    with pytest.raises(ValidationError, match=problem) as error:
        Settings(**given)
    assert not any(value in str(error.value) for value in given.values())


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("installed", "esim.installed"),
        ("profile-updated", "esim.profile.updated"),
        ("status-changed", "esim.status.changed"),
        ("usage-threshold", "esim.usage.threshold"),
    ],
)
def test_a_webhook_points_at_its_esim(sampled, name, kind):
    hint = sampled.read_webhook(signed(event(name)), event(name))
    assert (hint.event, hint.iccid, hint.reference) == (kind, "8900000000000000001", REFERENCE)


def test_the_unsigned_id_header_cannot_make_an_event_new(sampled):
    body, other = event("provisioned"), event("installed")
    first, replayed = (
        sampled.read_webhook(signed(body) | {"x-webhook-id": each}, body) for each in "12"
    )
    assert first == replayed
    assert first.reference == "order_1796115700000_aaaa2"
    assert first.event_id != sampled.read_webhook(signed(other), other).event_id


@pytest.mark.parametrize(
    "headers", [{}, {"x-webhook-signature": "sha256=é"}, signed(b"{}", "whsec_x"), signed(b"{} ")]
)
def test_a_webhook_needs_the_right_signature(sampled, headers):
    with pytest.raises(BadSignature):
        sampled.read_webhook(headers, b"{}")


def test_no_webhook_is_believed_without_a_secret(server, connect):
    with pytest.raises(BadSignature):
        connect(base_url=server.url, webhook_secret="").read_webhook(signed(b"{}", ""), b"{}")


def test_a_signed_body_can_still_be_garbled(sampled):
    with pytest.raises(Garbled):
        sampled.read_webhook(signed(b"[1"), b"[1")
