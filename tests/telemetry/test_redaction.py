import pytest

from app.core.redaction import HIDDEN, redact, redact_text


@pytest.mark.parametrize(
    "text",
    [
        "LPA:1$smdp.example.com$SECRET",
        "code 1$smdp.example.com$SECRET$$1 refused",
        "https://example.com/?carddata=LPA%3A1%24smdp.example.com%24SECRET",
        "GET /v1?token=SECRET&page=1",
        "Authorization: Bearer SECRET",
        "whsec_SECRET+/=",
        "egk_SECRET",
        "'eyJhbGc.SECRET.signed'",
        "postgresql://user:SECRET@db/esim",
    ],
)
def test_a_secret_is_found_by_its_shape(text):
    assert "SECRET" not in redact_text(text)
    assert HIDDEN in redact_text(text)


def test_a_secret_is_found_by_its_name_in_any_style_and_the_rest_is_kept():
    secret = "pin1 installPin install_pin PUK pinCode lpaString qrCodeUrl activationCode X-API-Key"
    plain = {"totalPages": 3, "shipping": "x", "iccid": "8901", "token": None}

    shown = redact({"rows": [dict.fromkeys(secret.split(), "1234") | plain]})

    assert shown == {"rows": [dict.fromkeys(secret.split(), HIDDEN) | plain]}


@pytest.mark.timeout(20)
def test_text_that_nearly_matches_everywhere_takes_linear_time():
    for piece in ("eyJ-", "1$", "1%24a", "://a", "sk-", "1"):
        assert redact_text(piece * 200_000).strip()
