import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlmodel import SQLModel

from app.core.faults import BadSetting
from app.infra.columns import is_modelled
from app.settings import settings_from
from app.wiring import open_stores, wire
from tests.support.stores import postgres


@pytest.mark.filterwarnings("ignore:Skipped unsupported reflection of expression-based index")
async def test_the_migrations_build_exactly_the_tables(gateway):
    async with gateway.services.db.connect() as connection:
        drift = await connection.run_sync(
            lambda sync: compare_metadata(
                MigrationContext.configure(sync, opts={"include_name": is_modelled}),
                SQLModel.metadata,
            )
        )
    assert drift == []


async def test_wallets_are_never_read_in_another_currency(world, subscriber):
    services = wire(settings_from(await world.environment(currency="EUR")))
    with pytest.raises(BadSetting, match=r"ESIM_CURRENCY: .* USD"):
        async with open_stores(services):
            pass


async def test_what_a_provider_sold_outlives_its_credentials(world, gateway, operator, subscriber):
    order = await subscriber.buy(await operator.package("esimfly"))
    reading = await subscriber.usage(order["esim"])
    await gateway.stop()
    off = dict.fromkeys(f"providers__esimfly__{name}" for name in ("access_code", "secret_key"))
    later = await world.gateway(**off)

    shown = await later.operator.esim(order["esim"], "provider { slug capabilities } actions")
    assert shown == {"provider": {"slug": "esimfly", "capabilities": []}, "actions": []}
    assert await later.operator.usage(order["esim"]) == reading | {"stale": True}
    refused = await subscriber.at(later).refund(order)
    assert refused["errors"][0]["code"] == "PROVIDER_UNAVAILABLE"


@pytest.mark.servers
async def test_connections_that_died_while_idle_go_unnoticed(world, operator, subscriber):
    name = world.stores["ESIM_DATABASE_URL"].rpartition("/")[2]
    await postgres(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity"
        f" WHERE datname = '{name}' AND state = 'idle'"
    )
    await operator.credit(subscriber, 1)
    assert await subscriber.wallet() == (101, 0)
