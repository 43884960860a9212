import pytest
from cryptography.fernet import Fernet

from app.access.encryption import count_unconverted
from app.core.faults import BadSetting, DatabaseDown
from app.core.keyring import Keyring
from app.core.sizes import GB
from app.settings import settings_from
from app.wiring import open_stores, wire
from tests.outbox.receiver import add_endpoint, ping, receiving
from tests.privacy.scan import tables_that_mention
from tests.support.client import PROVIDERS
from tests.support.waiting import eventually

OLD = Fernet.generate_key().decode()
NEW = "+/" * 21 + "A="  # in the alphabet of `openssl rand -base64 32`
INSTALLATION = "installation { activationCode matchingId pin }"


async def test_secrets_are_encrypted_converted_rotated_and_decrypted(world, monkeypatch):
    monkeypatch.setattr("app.access.encryption._BATCH", 2)

    async def started(keys):
        gateway = await world.gateway(encryption_key=keys, webhook_allow_private=True)

        async def converted():
            return await count_unconverted(gateway.services.db) == 0

        await eventually(converted)
        return gateway

    async def refusal(keys):
        with pytest.raises(BadSetting, match=r"^ESIM_ENCRYPTION_KEY: [^\n]+$") as raised:
            async with open_stores(
                wire(settings_from(await world.environment(encryption_key=keys)))
            ):
                pass
        return str(raised.value)

    async def buy_at_each(operator):
        buyer = await operator.subscriber()
        for provider in PROVIDERS:
            # Of eSIMfly's packages, the small one comes with a PIN.
            size = 2 * GB if provider == "esimfly" else 5 * GB
            esim = (await buyer.buy(await operator.package(provider, size=size)))["esim"]
            installs[esim["id"]] = await operator.esim(esim, INSTALLATION)

    async def check_readable(operator):
        for esim_id, installation in installs.items():
            assert await operator.node("Esim", esim_id, INSTALLATION) == installation
        await ping(operator, endpoint)
        assert receiver.received[-1].verified(first) == receiver.received[-1].verified(second)

    def secrets():
        shown = [each["installation"] for each in installs.values()]
        pins = [f"'{each['pin']}'" for each in shown if each["pin"]]
        assert pins
        return [first, second, *pins, *(each["matchingId"] for each in shown)]

    installs = {}
    async with receiving() as receiver:
        gateway = await started(None)
        await buy_at_each(gateway.operator)
        endpoint, first = await add_endpoint(
            gateway.operator, receiver.url, eventTypes=["alert.fired"]
        )
        assert await tables_that_mention(gateway, first) == {"webhook_endpoints"}
        await gateway.stop()

        gateway = await started(OLD)
        await buy_at_each(gateway.operator)
        rotated = await gateway.operator.must("rotateWebhookSecret", "secret", endpointId=endpoint)
        second = rotated["secret"]
        assert await tables_that_mention(gateway, *secrets()) == set()
        await check_readable(gateway.operator)
        await gateway.stop()
        assert "must hold the key" in await refusal(None)
        assert "lacks a key" in await refusal(NEW)

        await (await started(f"{NEW}, {OLD}")).stop()
        assert "lacks a key" in await refusal(OLD)
        gateway = await started(f"none,{NEW}")
        await check_readable(gateway.operator)
        assert await tables_that_mention(gateway, *secrets()) == {"esims", "webhook_endpoints"}


async def test_a_conversion_that_is_cut_off_goes_on_at_the_next_start(world, monkeypatch):
    monkeypatch.setattr("app.access.encryption._BATCH", 1)
    await world.prepare(providers=["esimfly"])
    gateway = await world.gateway(encryption_key=OLD)
    buyer, package = await gateway.operator.subscriber(), await gateway.operator.package("esimfly")
    esims = [(await buyer.buy(package))["esim"] for _ in range(3)]
    installs = [await gateway.operator.esim(each, INSTALLATION) for each in esims]
    await gateway.stop()

    reveal, revealed = Keyring.reveal, []

    def fails_from_the_second(keyring, stored):
        revealed.append(stored)
        if len(revealed) > 1:
            raise DatabaseDown("the connection was lost")
        return reveal(keyring, stored)

    with monkeypatch.context() as patched:
        patched.setattr(Keyring, "reveal", fails_from_the_second)
        gateway = await world.gateway(encryption_key=f"{NEW},{OLD}")
        await eventually(lambda: len(revealed) > 1)
        assert await count_unconverted(gateway.services.db) == 2
        await gateway.stop()

    gateway = await world.gateway(encryption_key=f"{NEW},{OLD}")

    async def converted():
        return await count_unconverted(gateway.services.db) == 0

    await eventually(converted)
    await gateway.stop()
    operator = (await world.gateway(encryption_key=NEW)).operator
    assert [await operator.esim(each, INSTALLATION) for each in esims] == installs


@pytest.mark.parametrize("text", ["hunter2", f"{OLD},{NEW[:-4]}", "é" * 44, "[1]"], ids=range(4))
def test_what_is_no_key_is_refused(text):
    with pytest.raises(ValueError, match="openssl rand"):
        settings_from({"ESIM_ENCRYPTION_KEY": text})
