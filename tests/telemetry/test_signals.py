"""Logs, metrics and spans, as a real process gives them."""

import json
import re
import signal
from urllib.parse import quote

import pytest
from aiohttp import web
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from prometheus_client.parser import text_string_to_metric_families

from app.core.sizes import GB, MB
from tests.outbox.receiver import add_endpoint, receiving
from tests.support.client import PROVIDERS, Client, codes
from tests.support.waiting import eventually
from tests.web.links import http_server
from tests.web.streams import over_multipart, over_websocket

INSTALL = "installation { activationCode matchingId pin qrCode appleUrl }"


class Collector:
    def __init__(self):
        self.spans = []

    async def handle(self, request):
        assert request.path == "/v1/traces"
        for resource in ExportTraceServiceRequest.FromString(await request.read()).resource_spans:
            self.spans += [span for scope in resource.scope_spans for span in scope.spans]
        return web.Response()

    def named(self, start):
        return [span for span in self.spans if span.name.startswith(start)]


async def scrape(caller):
    response = await caller.http.get(f"{caller.url}/metrics", headers=caller.headers)
    assert response.status_code == 200
    families = text_string_to_metric_families(response.text)
    samples = [sample for family in families for sample in family.samples]

    def total(name, **labels):
        found = [s.value for s in samples if s.name == name and labels.items() <= s.labels.items()]
        return sum(found) if found else None

    total.text = response.text
    return total


async def test_metrics_need_an_api_key_unless_made_public(world, gateway, operator, subscriber):
    for caller, status in [(gateway.anonymous, 401), (subscriber, 403), (operator, 200)]:
        response = await caller.http.get(f"{gateway.url}/metrics", headers=caller.headers)
        assert response.status_code == status
    public = await world.gateway(public_metrics=True)
    assert (await scrape(public.anonymous))("esim_operation_seconds_count", type="mutation")


@pytest.mark.servers
@pytest.mark.slow
async def test_metrics_add_up_over_two_workers_and_no_span_leaves_unasked(world):
    await world.prepare(limits=True)
    collector = Collector()
    async with http_server(collector.handle) as url:
        world.stores |= {"OTEL_EXPORTER_OTLP_ENDPOINT": url, "OTEL_BSP_SCHEDULE_DELAY": "50"}
        gateway = await world.process(workers=2)
        operator = gateway.operator
        operator.headers["Connection"] = "close"  # so that any worker may take the next
        sent = 0

        async def both_have_served():
            nonlocal sent
            sent += 1
            await operator.data(f"query Named{sent} {{ alias{sent}: destinations {{ code }} }}")
            lines = [json.loads(line) for line in gateway.log.read_text().split("\n")[:-1]]
            return len({line["pid"] for line in lines if line.get("field")}) == 2

        await eventually(both_have_served, timeout=60)
        subscriber = await operator.subscriber()
        esim = (await subscriber.buy(await operator.package("esimtech")))["esim"]
        await world.sandbox.fault("esimtech", "server_error", times=None)
        await operator.raw("{ esims { nodes { usage(maxAgeSeconds: 0) { stale } } } }")
        await world.sandbox.fault("esimfly", "stay_pending", "writes")
        await subscriber.purchase(await operator.package("esimfly"), waitSeconds=0)
        await operator.raw("{ nothing }")

        for _ in range(6):
            total = await scrape(operator)
            assert total("esim_operation_seconds_count", field="destinations") == sent
            assert total("esim_requests_refused_total", code="GRAPHQL_VALIDATION_FAILED") == 1
            assert total("esim_open_orders", min_age_seconds="0") == 1
            assert total("esim_provider_call_seconds_count", provider="esimtech")
            assert total("esim_provider_errors_total", provider="esimtech")
            assert total("esim_provider_budget_remaining", provider="esimfly")
            assert total("esim_cache_lookups_total")
        assert not re.search(f"Named|alias|{esim['id']}|{esim['iccid']}", total.text)
    assert collector.spans == []


@pytest.mark.slow
async def test_a_journey_with_faults_leaves_no_secret_in_logs_traces_or_errors(world):
    collector, errors = Collector(), []
    async with http_server(collector.handle) as url, receiving() as receiver:
        gateway = await world.process(
            log_level="debug", otlp_endpoint=url, webhook_allow_private=True
        )
        sandbox, operator = world.sandbox, gateway.operator
        subscriber, support = await operator.subscriber(500), await operator.api_key("SUPPORT")
        receiver.statuses = [500]
        _, signing_secret = await add_endpoint(operator, receiver.url)
        secrets = {subscriber.credential, support.credential, signing_secret} | {
            value
            for name, value in gateway.environment.items()
            if re.search("(KEY|SECRET|TOKEN|CODE|PASSWORD)$", name)
        }
        pins = set()

        packages = [await operator.package(provider) for provider in PROVIDERS]
        packages += [
            each
            for each in await operator.packages(provider="esimfly", countries=["JP"])
            if (each["dataBytes"], each["validityDays"]) == (2 * GB, 15)  # asks for a PIN
        ]
        for provider, kind in zip(
            PROVIDERS, ["drop_reply", "garbled", "html_502", "drop_reply"], strict=True
        ):
            await sandbox.fault(provider, kind, "writes")
        placed = [await subscriber.purchase(package, waitSeconds=0) for package in packages]
        orders = [await subscriber.until_order(each["order"], "COMPLETED") for each in placed]

        for order in orders:
            shown = (await subscriber.esim(order["esim"], INSTALL))["installation"]
            pins |= {shown.pop("pin")} - {None}
            secrets |= set(shown.values())
            errors.append(await operator.order(order, "attempts { detail calls { reply } }"))
            # A secret in the wrong place: an argument, a document, an address, a credential.
            code = shown["activationCode"]
            errors += [
                await subscriber.raw("query($n: Int) { esims(first: $n) { totalCount } }", n=code),
                await subscriber.raw(f'{{ esims(first: "{code}") {{ totalCount }} }}'),
                (await gateway.http.get(f"{gateway.url}/{quote(code)}")).json(),
                await Client(gateway.http, gateway.url, code).raw("{ me { id } }"),
            ]
        for follow in (over_websocket, over_multipart):
            async with follow(subscriber, f"subscription {{ esimUpdated {{ {INSTALL} }} }}") as sub:
                assert (await sub.next())["installation"]["activationCode"] in secrets

        await sandbox.use(orders[1]["esim"]["iccid"], 50 * MB)
        await subscriber.top_up(orders[1]["esim"])
        await subscriber.suspend(orders[2]["esim"])
        await subscriber.refund(orders[3])
        for kind in ("unauthorized", "garbled", "server_error"):
            for provider in PROVIDERS:
                await sandbox.clear_faults(provider)
                await sandbox.fault(provider, kind, times=None)
            query = "{ esims { nodes { usage(maxAgeSeconds: 0) { stale } liveStatus { state } } } }"
            errors.append(await support.raw(query))
        errors.append(await operator.data("{ providers { health { cause } } }"))
        errors.append(await operator.data("{ auditLog(first: 100) { nodes { arguments } } }"))
        traced = await subscriber.post("{ me { id } }")
        metrics = (await scrape(operator)).text

        gateway.process.send_signal(signal.SIGTERM)
        await gateway.process.wait()

    logged = gateway.log.read_text()
    lines = [json.loads(line) for line in logged.splitlines()]
    assert all({"event", "level", "timestamp"} <= line.keys() for line in lines)
    assert {"provider.call", "provider.failed"} <= {line["event"] for line in lines}
    request_id = traced.headers["x-request-id"]
    [line] = [line for line in lines if line.get("request_id") == request_id]
    assert (line["status"], line["actor"], line["field"]) == (200, subscriber.id, "me")

    assert request_id in str(collector.named("query me"))
    assert collector.named("mutation purchaseEsim")
    assert collector.named("subscription esimUpdated")
    assert all(collector.named(provider) for provider in PROVIDERS)
    reads = {span.span_id for span in collector.named("query esims")}
    assert any(span.parent_span_id in reads for span in collector.named("esimfly"))

    assert "PROVIDER_UNAVAILABLE" in {code for each in errors for code in codes(each)}
    assert pins
    assert receiver.received
    sent = [each.body for each in receiver.received]
    leak = re.compile("|".join([*map(re.escape, secrets), *(rf"(?<![\w.]){p}\b" for p in pins)]))
    for text in (logged, str(collector.spans), str(errors), metrics, str(sent)):
        found = leak.search(text)
        assert not found, text[max(found.start() - 200, 0) : found.end()]
