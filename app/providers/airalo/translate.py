"""Orders and eSIMs as the gateway's values."""

import re
from contextlib import suppress

from app.core.activation import ActivationCode
from app.core.money import Money
from app.providers.airalo import wire
from app.providers.airalo.catalog import CURRENCY
from app.providers.drift import look_up
from app.providers.values import EsimRef, EsimStatus, OrderKind, Profile, Sale, SaleState

_KINDS = {"sim": OrderKind.PURCHASE, "topup": OrderKind.TOP_UP}
_SALE_STATES = {
    "completed": SaleState.DELIVERED,
    "failed": SaleState.FAILED,
    "refunded": SaleState.REFUNDED,
}
_OUR_KEY = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# A top-up's order has no field for its eSIM. Only the default description names it.
_TOPPED_UP = re.compile(r"Topup \(([0-9]{15,22})\)")


def profile(sim: wire.Sim, order: wire.OrderHead | None = None) -> Profile:
    order, code = order or sim.simable, _activation_code(sim)
    digits = (sim.msisdn or "").removeprefix("+")
    return Profile(
        ref=EsimRef(sim.id, sim.iccid),
        status=EsimStatus.TERMINATED if sim.recycled else EsimStatus.UNKNOWN,
        activation_code=code,
        install_pin=sim.confirmation_code or None,
        phone_number=f"+{digits}" if re.fullmatch(r"[1-9][0-9]{6,14}", digits) else None,
        apn=None if (sim.apn_value or "N/A").upper() == "N/A" else sim.apn_value,
        offer_code=order.package_id if order else None,
        order_key=_key_of(order) if order else None,
        created_at=sim.created_at,
        partial=code is None and not sim.recycled,
    )


def is_dummy(sim: wire.Sim) -> bool:
    """Nothing else shows that the account is still in sandbox mode."""
    matching_id = sim.matching_id or ""
    return matching_id == "TEST" or matching_id.startswith("DUMMY-")


def state_of(order: wire.Order) -> SaleState | None:
    """None where the reply has no status, as that to a new order has not."""
    if order.status is None:
        return None
    return look_up(_SALE_STATES, order.status.slug, "order status", SaleState.UNCLEAR)


def unit_cost(order: wire.Order) -> Money | None:
    """What one eSIM of the order cost. Older replies do not say, and it is never `price`."""
    amount = None if order.pricing_model == "discount_pricing" else order.net_price
    if amount is None and order.total_amount_paid is not None:
        amount = order.total_amount_paid / (order.quantity or 1)
    return None if amount is None else Money.of(amount, order.currency or CURRENCY)


def sales(order: wire.Order) -> list[Sale]:
    """One for each eSIM, since an order made in the portal can hold fifty."""
    kind = look_up(_KINDS, order.type, "order type", None)
    if kind is None:
        raise ValueError("unknown order type")
    state, cost = state_of(order) or SaleState.UNCLEAR, unit_cost(order)

    def sale(reference: str, iccid: str | None, handle: str | None) -> Sale:
        return Sale(
            reference=reference,
            kind=kind,
            state=state,
            iccid=iccid,
            handle=handle,
            offer_code=order.package_id,
            name=order.package,
            cost=cost,
            refunded=cost if state is SaleState.REFUNDED else None,
            order_key=_key_of(order),
            created_at=order.created_at,
        )

    match order.sims:
        case None | []:
            named = _TOPPED_UP.fullmatch(order.description or "")
            return [sale(order.id, named[1] if named else None, None)]
        case [sim]:
            return [sale(order.id, sim.iccid, sim.id)]
    return [sale(f"{order.id}/{sim.id}", sim.iccid, sim.id) for sim in order.sims]


def _key_of(order: wire.OrderHead) -> str | None:
    """Any other description is somebody's own text."""
    return order.description if _OUR_KEY.fullmatch(order.description or "") else None


def _activation_code(sim: wire.Sim) -> ActivationCode | None:
    if sim.qrcode:
        return ActivationCode(sim.qrcode)
    if sim.lpa and sim.matching_id and "$" not in sim.lpa:
        with suppress(ValueError):
            return ActivationCode.parse(f"1${sim.lpa}${sim.matching_id}")
    return None
