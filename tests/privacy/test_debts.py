"""A debt follows the person, also when it arises after they have come back."""

import time

from tests.payments.steps import card_gateway, paid
from tests.support.client import amount
from tests.support.waiting import eventually
from tests.web.links import http_server
from tests.web.test_login import Issuer, account, settings_for

WALLET = "wallet { balance { amount } }"


async def test_a_late_chargeback_reaches_the_newest_account_and_so_does_its_reversal(world):
    issuer = Issuer()
    issuer.url = await world.stack.enter_async_context(http_server(issuer.handle))
    gateway = await card_gateway(world, stripe__wallet_deposits=True, **settings_for(issuer))
    issuer.gateway, sandbox, operator = gateway, world.sandbox, gateway.operator
    person = issuer.user(iat=time.time())
    accounts = [await account(person)]
    deposit = await paid(person, sandbox, walletAmount="20")
    spent = amount((await person.buy(await operator.package("esimfly")))["price"])
    for _ in range(2):
        await person.must("deleteAccount", confirm=True)
        person = issuer.user(iat=time.time())
        accounts.append(await account(person))

    async def balances_are(*wanted):
        read = [await operator.node("Subscriber", each, WALLET) for each in accounts]
        return tuple(amount(each["wallet"]["balance"]) for each in read) == wanted

    assert await balances_are(20 - spent, 0, 0)
    await sandbox.change_payment(deposit["intent"], "dispute")
    await eventually(lambda: balances_are(0, 0, -spent))
    await sandbox.change_payment(deposit["intent"], "win_dispute")
    await eventually(lambda: balances_are(20 - spent, 0, 0))
    assert await person.wallet() == (0, 0)
