"""Account administration that has no field of its own."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from app.providers.airalo import endpoints
from app.providers.http import ProviderHttp
from app.providers.protocol import NamedOperation
from app.providers.wire import Arguments


class WebhookType(Arguments):
    type: Literal["webhook_low_data", "webhook_credit_limit", "async_orders"]


class PackageCode(Arguments):
    id: str = Field(min_length=1, max_length=200, description="Airalo's code for the package.")


OPERATIONS = {
    each.name: each
    for each in (
        NamedOperation(
            name="webhookSettings",
            description="Where Airalo sends each type of webhook.",
            endpoint=endpoints.OPTED_IN,
            arguments=Arguments,
        ),
        NamedOperation(
            name="stopWebhooks",
            description="Stop one type of webhook.",
            endpoint=endpoints.OPT_OUT,
            arguments=WebhookType,
        ),
        NamedOperation(
            name="productInformation",
            description="The regulatory product sheet of a package.",
            endpoint=endpoints.PRODUCT_SHEET,
            arguments=PackageCode,
        ),
        NamedOperation(
            name="exchangeRates",
            description="The rates at which Airalo displays prices in other currencies.",
            endpoint=endpoints.EXCHANGE_RATES,
            arguments=Arguments,
        ),
    )
}


async def run(http: ProviderHttp, operation: NamedOperation, arguments: BaseModel) -> Any:
    if isinstance(arguments, PackageCode):
        return (await http.call(operation.endpoint, arguments.id)).body
    return (await http.call(operation.endpoint, json=arguments.model_dump() or None)).body
