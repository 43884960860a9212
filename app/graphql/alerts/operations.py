from collections.abc import Awaitable
from datetime import datetime
from decimal import Decimal
from typing import Annotated

import strawberry
from sqlmodel import select

from app.access.caller import Scope
from app.alerts import tables
from app.alerts.rules import Draft
from app.alerts.tables import ALERT, RULE, AlertAction, AlertMetric
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, optional, output, require
from app.graphql.links import esim_of, order_of, subscriber_of
from app.graphql.money import Money
from app.graphql.mutating import Payload, Result, UserError, mutation
from app.graphql.paging import After, Connection, First, Page, page_of
from app.graphql.refs import EsimType, OrderType, SubscriberType
from app.graphql.scalars import ByteCount

enum(
    AlertMetric,
    "What a rule watches, and the unit of its threshold.",
    DATA_LEFT="An eSIM's remaining bytes, at or below.",
    DATA_LEFT_PERCENT="An eSIM's remaining data as a percentage of its total, at or below.",
    DAYS_LEFT="Days until an eSIM expires, at or below.",
    DAILY_SPEND="What a subscriber's wallet has paid this UTC day, at or above.",
    SUBSCRIBER_BALANCE="A subscriber's balance, at or below.",
    PROVIDER_BALANCE="Your balance with a provider, in its currency, at or below.",
    PROVIDER_STOCK="A provider's unsold profiles, at or below.",
)
enum(
    AlertAction,
    "What a rule does besides sending the `alert.fired` webhook.",
    NOTIFY="Nothing more.",
    SUSPEND="Suspend the eSIM, or the subscriber's eSIMs, as the operator.",
    TOP_UP="Buy the cheapest fitting top-up from the subscriber's wallet, for an eSIM that is in "
    "use, under a monthly cap.",
)

_MIN_BYTES = "For TOP_UP: buy at least this much data."
_CAP = "For TOP_UP: the most that the rule spends for one subscriber in a UTC month."


def rule_of(root: tables.Alert, info: Info) -> Awaitable[tables.AlertRule | None]:
    return info.context.find(tables.AlertRule, root.rule_id)


@output
class AlertRule:
    """Fires once each time that something crosses its threshold."""

    id: strawberry.ID = field("The rule's id.")
    name: str = field("What it is for.")
    metric: AlertMetric = field("What it watches.")
    threshold: Decimal = field("In the metric's unit.")
    action: AlertAction = field("What it does.")
    subscriber: SubscriberType | None = field("The one subscriber it covers.", subscriber_of)
    esim: EsimType | None = field("The one eSIM it covers.", esim_of)
    provider: str | None = field("The slug of the one provider it covers.")
    top_up_min_bytes: ByteCount | None = field(_MIN_BYTES)
    monthly_cap: Money | None = field(_CAP)
    created_at: datetime = field("When it was made.")


@output
class Alert:
    """One firing of a rule."""

    id: strawberry.ID = field("The alert's id.")
    rule: AlertRule = field("The rule that fired.", rule_of)
    value: Decimal = field("The figure that crossed the threshold.")
    subscriber: SubscriberType | None = field("Whom it is about.", subscriber_of)
    esim: EsimType | None = field("Which eSIM it is about.", esim_of)
    provider: str | None = field("The slug of the provider it is about.")
    order: OrderType | None = field("The top-up that it placed.", order_of)
    failure: UserError | None = field("Why its action was not taken, if it was not.")
    created_at: datetime = field("When it fired.")


@input_type
class CreateAlertRuleInput:
    """A new rule. It covers everything unless narrowed."""

    name: str = field("What it is for.")
    metric: AlertMetric = field("What to watch.")
    threshold: Decimal = field("In the metric's unit.")
    action: AlertAction | None = optional("NOTIFY unless given.")
    subscriber_id: strawberry.ID | None = optional("Only this subscriber.")
    esim_id: strawberry.ID | None = optional("Only this eSIM.")
    provider: str | None = optional("Only this provider; required for the provider metrics.")
    top_up_min_bytes: ByteCount | None = optional(_MIN_BYTES)
    monthly_cap: Decimal | None = optional(_CAP)


@input_type
class DeleteAlertRuleInput:
    """A rule to remove."""

    rule_id: strawberry.ID = field("Which rule.")


@output
class AlertRulePayload(Payload):
    """The result of a change to a rule."""

    rule: AlertRule | None = field("The rule.")


async def rules(info: Info, first: First = None, after: After = None) -> Page[tables.AlertRule]:
    live = select(tables.AlertRule).filter_by(deleted_at=None)
    return await page_of(info.context, live, RULE, first, after)


async def alerts(
    info: Info,
    rule_id: Annotated[strawberry.ID | None, arg("Only this rule's.")] = None,
    first: First = None,
    after: After = None,
) -> Page[tables.Alert]:
    statement = select(tables.Alert)
    if rule_id is not None:
        statement = statement.filter_by(rule_id=RULE.parse(rule_id, "ruleId"))
    return await page_of(info.context, statement, ALERT, first, after)


async def create(info: Info, input: Annotated[CreateAlertRuleInput, arg("The rule.")]) -> Result:
    if input.action is AlertAction.TOP_UP:  # the rule will spend money in this key's name
        require(info.context.caller, Scope.SALES)
    return Result(rule=await info.context.services.alert_rules.create(Draft(**vars(input))))


async def delete(info: Info, input: Annotated[DeleteAlertRuleInput, arg("The rule.")]) -> Result:
    return Result(rule=await info.context.services.alert_rules.delete(input.rule_id))


@output
class AlertQueries:
    alert_rules: Connection[AlertRule] | None = field("The alert rules.", rules, needs=Scope.READ)
    alerts: Connection[Alert] | None = field(
        "The alerts that have fired.", alerts, needs=Scope.READ
    )


@output
class AlertMutations:
    create_alert_rule: AlertRulePayload = mutation(
        "Create an alert rule. TOP_UP also needs the SALES scope.", create, Scope.SUPPORT
    )
    delete_alert_rule: AlertRulePayload = mutation("Remove an alert rule.", delete, Scope.SUPPORT)
