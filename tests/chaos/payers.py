"""People who pay by card: some are declined, cancel, or close the app once they have paid."""

import asyncio
from collections import defaultdict

from tests.support.client import key

_PAYMENT = "id status clientSecret order { id status esim { id } }"
_READ = f"query($id: ID!) {{ cardPayment(id: $id) {{ {_PAYMENT} }} }}"
_GOOD, _DECLINED = "pm_card_visa", "pm_card_visa_chargeDeclined"
# The cards that a payer tries, and what they do next, by weight.
_HABITS = {
    ((_GOOD,), "watch"): 58,
    ((_GOOD,), "vanish"): 25,
    ((_DECLINED, _GOOD), "watch"): 7,
    ((_GOOD,), "cancel"): 4,
    ((_DECLINED,), "vanish"): 3,
    ((), "vanish"): 3,
}
_LOOKS = 5


class Payers:
    def __init__(self, calls, sandbox, random):
        self.told = defaultdict(set)  # the ids of the payments that each key was answered with
        self.orders = 0  # authorizations that were not taken back
        self._calls, self._sandbox, self._random = calls, sandbox, random

    async def order(self, payer, **what):
        """Returns the order, if the payer stayed to see one."""
        given = what | {"idempotencyKey": key()}
        payments = await self._calls.place(payer, "startCardPayment", "payment", _PAYMENT, given)
        if not payments:
            return None
        self.told[given["idempotencyKey"]] |= {each["id"] for each in payments}
        payment = await self._watch(payer, payments[0], lambda latest: latest["clientSecret"])
        [(cards, then)] = self._random.choices(list(_HABITS), list(_HABITS.values()))
        if not (payment["clientSecret"] and await self._pay(payment["clientSecret"], cards)):
            return None
        if then == "cancel":  # which races with the order
            await self._calls.mutate(payer, "cancelCardPayment", "", paymentId=payment["id"])
            return None
        self.orders += 1
        if then == "vanish":
            return None
        payment = await self._watch(payer, payment, lambda p: p["order"] and p["order"]["esim"])
        return payment["order"]

    async def _pay(self, secret, cards):
        try:
            for card in cards:
                await self._sandbox.pay(secret, card)
        except AssertionError:  # the sandbox refuses: it has been canceled meanwhile
            return False
        return _GOOD in cards

    async def _watch(self, payer, payment, until):
        for _ in range(_LOOKS):
            if until(payment) or payment["status"] == "CANCELED":
                break
            await asyncio.sleep(0.6)
            payment = (await self._calls.read(payer, _READ, id=payment["id"])).get(
                "cardPayment"
            ) or payment
        return payment
