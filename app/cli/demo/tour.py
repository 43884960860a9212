"""The demo's GraphiQL tabs: the operations in tabs/, with this run's ids and credentials."""

from importlib.resources import files

from app.cli.demo.samples import Samples
from app.web.graphiql import Tab


def tour(samples: Samples, operator_key: str) -> list[Tab]:
    def tab(name: str, credential: str = samples.traveller.token, **variables: str) -> Tab:
        query = (files("app.cli.demo") / "tabs" / f"{name}.graphql").read_text("utf-8")
        return Tab(query, variables, credential)

    return [
        tab("browse", country="Japan"),
        tab("search", text="bali 5gb"),
        tab("trip"),
        tab("buy", packageId=samples.package_id, key="my-first-order"),
        tab("home_screen"),
        tab("top_up", esimId=samples.low_esim_id, packageId=samples.top_up_id, key="more-data"),
        tab("suspend", esimId=samples.metered_esim_id),
        tab("resume", esimId=samples.metered_esim_id),
        tab("refund", orderId=samples.unused_order_id),
        tab("subscribe", esimId=samples.metered_esim_id),
        tab("operator", operator_key),
    ]
