"""The schema: its roots are put together from each noun's queries and mutations."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from strawberry.extensions import SchemaExtension
from strawberry.schema.config import StrawberryConfig

from app.graphql.access.operations import AccessMutations, AccessQueries
from app.graphql.alerts.operations import AlertMutations, AlertQueries
from app.graphql.catalog.merchandising import MerchandisingMutations, MerchandisingQueries
from app.graphql.catalog.places import PlaceQueries
from app.graphql.catalog.queries import CatalogQueries
from app.graphql.declare import output
from app.graphql.esims.mutations import EsimMutations
from app.graphql.esims.queries import EsimQueries
from app.graphql.esims.support import SupportMutations
from app.graphql.federation import Subgraph
from app.graphql.finance.queries import FinanceQueries
from app.graphql.fleet.operations import FleetMutations, FleetQueries
from app.graphql.nodes import NodeQueries
from app.graphql.orders.mutations import OrderMutations
from app.graphql.orders.queries import OrderQueries
from app.graphql.orders.review import ReviewMutations
from app.graphql.payments.operations import PaymentMutations, PaymentQueries
from app.graphql.promos.operations import PromoMutations, PromoQueries
from app.graphql.providers.devices import DeviceQueries
from app.graphql.providers.operations import ProviderMutations, ProviderQueries
from app.graphql.scalars import SCALARS
from app.graphql.subscribers.erasure import ErasureMutations
from app.graphql.subscribers.logins import LoginMutations
from app.graphql.subscribers.mutations import SubscriberMutations
from app.graphql.subscribers.queries import SubscriberQueries
from app.graphql.subscribers.search import SearchQueries
from app.graphql.subscriptions import Subscription
from app.graphql.wallets.mutations import WalletMutations
from app.graphql.webhooks.operations import WebhookMutations, WebhookQueries


@output
class Query(
    NodeQueries,
    SubscriberQueries,
    SearchQueries,
    EsimQueries,
    OrderQueries,
    PaymentQueries,
    PromoQueries,
    CatalogQueries,
    PlaceQueries,
    MerchandisingQueries,
    DeviceQueries,
    ProviderQueries,
    FleetQueries,
    AlertQueries,
    FinanceQueries,
    WebhookQueries,
    AccessQueries,
):
    """Everything that can be read. Start with `packages`, which lists what is on sale and needs no
    login, or with `me`, which is the subscriber who is signed in.

    To sign in, send the header `Authorization: Bearer <credential>`. A subscriber's token reaches
    only their own data. An operator's API key reaches everyone's, as far as its scopes allow.
    Lists come in pages: ask for `first: 20`, then pass `pageInfo.endCursor` as `after`."""


@output
class Mutation(
    OrderMutations,
    PaymentMutations,
    PromoMutations,
    ReviewMutations,
    EsimMutations,
    SupportMutations,
    SubscriberMutations,
    LoginMutations,
    ErasureMutations,
    WalletMutations,
    MerchandisingMutations,
    ProviderMutations,
    FleetMutations,
    AlertMutations,
    WebhookMutations,
    AccessMutations,
):
    """Everything that can be changed. Always select the payload's `errors`: an expected refusal,
    such as a wallet that is short, comes back there and not as a GraphQL error.

    A mutation that moves money takes an `idempotencyKey`. Make a new one for each thing that the
    user asks for and send it again with every retry, and nothing will be done twice."""


class AlreadyChecked(SchemaExtension):
    """The engine has parsed and validated the document, and keeps the result."""

    def on_operation(self) -> Iterator[None]:
        self.execution_context.graphql_document = self.execution_context.context.document
        self.execution_context.pre_execution_errors = []
        yield


class Schema(Subgraph):
    def process_errors(self, errors: Any, execution_context: Any = None) -> None:
        """Strawberry would log every refusal with its query; we log faults when we format them."""


@cache
def build_schema() -> Schema:
    schema = Schema(
        Query,
        Mutation,
        Subscription,
        extensions=[AlreadyChecked],
        config=StrawberryConfig(scalar_map=SCALARS, enable_experimental_incremental_execution=True),
    )
    # That also adds @stream, which is of no use here: a list is a page that is read in one go.
    served = schema.graphql_schema
    served.directives = tuple(each for each in served.directives if each.name != "stream")
    return schema


def print_schema() -> str:
    return f"{build_schema().client_sdl}\n"
