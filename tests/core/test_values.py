from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core.activation import ActivationCode
from app.core.countries import find_country
from app.core.errors import InvalidInput
from app.core.iccid import parse_iccid
from app.core.ids import IdKind, prefix_of
from app.core.money import MAX_AMOUNT, CurrencyMismatch, Money
from app.core.sizes import to_bytes
from app.infra.paging import Window, decode_cursor, encode_cursor

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
currencies = st.sampled_from(["USD", "JPY", "KWD", "IQD"])
THING = IdKind("thg", "thing")


def test_an_activation_code_keeps_its_case_and_its_empty_fields():
    code = ActivationCode.parse("LPA:1$rsp.example.com$Ab-12$$1")

    assert code.text == "LPA:1$rsp.example.com$Ab-12$$1"
    assert (code.smdp_address, code.matching_id) == ("rsp.example.com", "Ab-12")
    assert code.confirmation_code_required
    assert code.apple_url.endswith("?carddata=LPA:1$rsp.example.com$Ab-12$$1")
    assert "Ab-12" not in repr(code)


@pytest.mark.parametrize(
    ("text", "matching_id", "confirm"),
    [("1$h.example$X", "X", False), ("LPA:1$h.example$$1.2.3", "", False), ("1$h$X$1", "X", False)],
)
def test_other_forms_of_activation_code(text, matching_id, confirm):
    code = ActivationCode.parse(text)
    assert code.text.startswith("LPA:1$")
    assert (code.matching_id, code.confirmation_code_required) == (matching_id, confirm)


def test_text_in_an_activation_code_cannot_add_to_a_link():
    link = ActivationCode.parse("LPA:1$h.example$A&next=B#C").android_url
    assert link.endswith("?carddata=LPA:1$h.example$A%26next%3DB%23C")


@seeded
@given(st.text() | st.text("1$LPA:ab. ", max_size=20).map("1$".__add__))
def test_any_text_is_a_stable_activation_code_or_is_refused(text):
    try:
        code = ActivationCode.parse(text)
    except ValueError:
        return
    assert ActivationCode.parse(code.text) == code
    assert code.text.startswith(f"LPA:1${code.smdp_address}${code.matching_id}")


@seeded
@given(st.decimals(allow_nan=True, allow_infinity=True) | st.decimals(0, 100, places=2), currencies)
def test_an_amount_is_taken_exactly_or_refused(amount, currency):
    try:
        money = Money.parse(amount, currency, "amount")
    except InvalidInput:
        return
    assert money.amount == amount
    assert 0 < money.amount <= MAX_AMOUNT


@pytest.mark.parametrize("text", ["1e-999999999", "1e999999999", "sNaN", "-0", "0.001"])
def test_hostile_amounts_are_refused(text):
    with pytest.raises(InvalidInput):
        Money.parse(Decimal(text), "USD", "amount")


@seeded
@given(st.decimals(0, 10**6, places=4), st.decimals("0.0001", 2000, places=8), currencies)
def test_a_price_is_the_least_amount_that_covers_the_product(cost, rate, currency):
    price, exact = Money.rounded_up(cost, currency, rate), Fraction(cost) * Fraction(rate)
    assert Fraction((price - Money(1, currency)).amount) < exact <= Fraction(price.amount)


def test_currencies_are_never_added_or_compared():
    with pytest.raises(CurrencyMismatch):
        Money(1, "USD") + Money(1, "EUR")
    with pytest.raises(CurrencyMismatch):
        max(Money(1, "USD"), Money(1, "EUR"))


def test_sizes_are_binary_and_units_are_never_guessed():
    assert to_bytes(5, "GB") == to_bytes(Decimal("5120"), "mb") == 5_368_709_120
    with pytest.raises(ValueError, match="unknown data unit"):
        to_bytes(5, "blocks")


@pytest.mark.parametrize(
    "typed", ["8944 5000 0000 0000 001", "8944500000000000001f", "8944-5000-00000000001F"]
)
def test_an_iccid_is_read_as_people_type_it(typed):
    assert parse_iccid(typed, "iccid") == "8944500000000000001"  # which fails the Luhn check


def test_a_region_is_no_country():
    names = ["jp", " JP ", "UK", "Japan", "Türkiye", "côte d'ivoire", "Europe", "Global", ""]
    assert list(map(find_country, names)) == ["JP", "JP", "GB", "JP", "TR", "CI", None, None, None]


@seeded
@given(st.lists(st.integers(0, 10**10).map(lambda t: datetime.fromtimestamp(t, UTC)), unique=True))
def test_ids_sort_by_time(moments):
    ids = {THING.new(moment): moment for moment in moments}
    assert [ids[each] for each in sorted(ids)] == sorted(moments)
    assert all(prefix_of(each) == "thg" for each in ids)


@seeded
@given(st.text() | st.text("thg_0123456789abz\n", min_size=27, max_size=29))
def test_only_a_well_formed_id_is_taken(text):
    try:
        THING.parse(text, "id")
    except InvalidInput:
        return
    assert len(text) == 28
    assert text[4:].isalnum()


@seeded
@given(
    st.text(max_size=20), st.floats(allow_nan=False, allow_infinity=False), st.integers(0, 2**62)
)
def test_a_cursor_gives_back_its_position(text, rank, count):
    assert decode_cursor(encode_cursor(text, rank, count), str, float, int) == [text, rank, count]


@seeded
@given(
    st.text(min_size=1)
    | st.lists(st.text() | st.integers(0, 9), max_size=2).map(lambda p: encode_cursor(*p))
)
def test_a_made_up_cursor_is_refused(cursor):
    with pytest.raises(InvalidInput, match="after is not a cursor"):
        Window.parse(THING, None, cursor)
