"""Types that refer to each other, named lazily so that their modules need not import each other."""

from typing import TYPE_CHECKING, Annotated

import strawberry

if TYPE_CHECKING:
    from app.graphql.esims.types import Esim
    from app.graphql.orders.types import Order
    from app.graphql.payments.types import CardPayment
    from app.graphql.subscribers.types import Subscriber

CardPaymentType = Annotated["CardPayment", strawberry.lazy("app.graphql.payments.types")]
EsimType = Annotated["Esim", strawberry.lazy("app.graphql.esims.types")]
OrderType = Annotated["Order", strawberry.lazy("app.graphql.orders.types")]
SubscriberType = Annotated["Subscriber", strawberry.lazy("app.graphql.subscribers.types")]
