"""Write what later versions must keep: this version's schema, a database, and its names.

python -m scripts.freeze_release
"""

import asyncio
import json
import re
import shutil
import subprocess
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import httpx

import app.plugin
from app.core.sizes import MB
from app.infra.logs import configure_logging
from app.sandbox.roster import providers_and_stripe
from app.sandbox.simulator import Options
from app.server import build_app
from app.settings import settings_from
from tests.compatibility import surface
from tests.payments.steps import paid
from tests.stored_data import ENCRYPTION_KEY, read_everything
from tests.support.client import ALL_PROVIDERS
from tests.support.gateway import DEFAULTS, ROOT, gateway_in_loop
from tests.support.sandbox import controlled_sandbox

VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
RELEASE = VERSION.rpartition(".")[0]
# The catalogue is fetched again anyway, so one offer of each provider shows its format.
SHORTEN = (
    "DELETE FROM catalog_offers WHERE id NOT IN"
    " (SELECT min(id) FROM catalog_offers GROUP BY provider)"
)


async def trade(operator: Any, sandbox: Any) -> None:
    """Something of every kind that is stored."""
    await operator.must("setMarkup", scope="PROVIDER", target="esimfly", percent="20")
    await operator.must("addHidingRule", provider="esimgo", country="TR")
    await operator.must("updateShopSettings", priceEndings=["0.99"], featuredPlaces=["JP"])
    await operator.must("createPromoCode", code="SPRING", percentOff="10", maxUses=5)
    await operator.must("createAlertRule", name="Low", metric="DATA_LEFT_PERCENT", threshold="5")
    buyer = await operator.subscriber(credit=200, name="Sample Müller", externalId="sample")
    cheapest = {
        s: (await operator.packages(provider=s, countries=["JP"]))[0] for s in ALL_PROVIDERS
    }
    orders = {slug: await buyer.buy(package) for slug, package in cheapest.items()}
    await sandbox.use(orders["esimfly"]["esim"]["iccid"], 100 * MB)
    await buyer.top_up(orders["esimfly"]["esim"])
    await buyer.refund(orders["esimtech"])
    await buyer.suspend(orders["nxtl"]["esim"])
    package = await operator.package("esimfly")
    await paid(buyer, sandbox, package, promoCode="SPRING")
    await buyer.refund((await paid(buyer, sandbox, package))["order"])
    blocked, erased = [await operator.subscriber(credit=1) for _ in range(2)]
    await operator.must("blockSubscriber", subscriberId=blocked.id)
    await erased.must("deleteAccount", confirm=True)
    await read_everything(operator, RELEASE)  # which takes the readings, and numbers the receipts


async def names(gateway: Any) -> str:
    served = build_app(settings_from(gateway.environment), gateway.services).routes
    scraped = await gateway.http.get(f"{gateway.url}/metrics", headers=gateway.operator.headers)
    sections = {
        **{kind: getattr(surface, kind)() for kind in ("settings", "commands", "series", "events")},
        "routes": sorted(f"{m} {r.path}" for r in served for m in getattr(r, "methods", ())),
        "gauges": re.findall(r"# TYPE (esim_\w+(?<!_created)) gauge", scraped.text),
        "python": (surface.signed(f"app.plugin:{name}") for name in app.plugin.__all__),
    }
    head = f"# What {VERSION} offered. Never change or remove a line.\n"
    return head + "".join(
        f"\n[{kind}]\n" + "".join(f"{line}\n" for line in lines) for kind, lines in sections.items()
    )


async def main(folder: str) -> None:
    stem, database = ROOT / "tests/released" / RELEASE, Path(folder) / "gateway.db"
    if Path(f"{stem}.sql").exists():
        raise SystemExit(f"{RELEASE} is released already. Raise the version first.")
    own = DEFAULTS | {"ESIM_DATA_DIR": folder, "ESIM_ENCRYPTION_KEY": ENCRYPTION_KEY}
    simulators = providers_and_stripe(Options(limits=False, settle_seconds=0.05))
    async with httpx.AsyncClient(timeout=60) as http:
        async with (
            controlled_sandbox(*simulators) as sandbox,
            gateway_in_loop(http, own | sandbox.environment) as gateway,
        ):
            await trade(gateway.operator, sandbox)
            listed = await names(gateway)
        dump = subprocess.check_output(["sqlite3", database, SHORTEN, ".dump"])
        async with gateway_in_loop(http, own) as gateway:
            stored = await read_everything(gateway.operator, RELEASE)
    Path(f"{stem}.sql").write_bytes(dump)
    Path(f"{stem}.json").write_text(json.dumps(stored, indent=1) + "\n")
    shutil.copy(ROOT / "schema.graphql", f"{stem}.graphql")
    (ROOT / f"tests/compatibility/{RELEASE}.txt").write_text(listed)


if __name__ == "__main__":
    configure_logging("warning", "text")
    with tempfile.TemporaryDirectory() as temporary:
        asyncio.run(main(temporary))
