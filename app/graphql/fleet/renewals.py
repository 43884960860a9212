from sqlmodel import col, select

from app.graphql.context import Context, Info
from app.graphql.declare import enum
from app.metering.tables import RenewalStatus, Series
from app.orders.tables import Order, OrderStatus

enum(
    RenewalStatus,
    "Whether a recurring package will renew.",
    RENEWING="It will renew when its current instalment ends.",
    PAUSED="The wallet cannot pay the next instalment. A credit in time resumes it.",
    STOPPED="It will not renew unless `resumeRenewal` is called.",
    UNKNOWN="The gateway has not followed it from its start, and the provider does not tell.",
)


async def _statuses(context: Context, order_ids: list[str]) -> list[RenewalStatus | None]:
    rows = await context.db.all(select(Series).where(col(Series.id).in_(order_ids)))
    found = {series.id: series.status for series in rows}
    return [found.get(order_id) for order_id in order_ids]


async def renewal_status(root: Order, info: Info) -> RenewalStatus | None:
    if root.imported:
        return await info.context.load(_statuses, root.id)
    if root.status is OrderStatus.COMPLETED and root.package and root.package.offer.recurrence:
        return await info.context.load(_statuses, root.id) or RenewalStatus.RENEWING
    return None
