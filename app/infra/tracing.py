"""Spans cover operations and provider calls. Until this is called, making one costs nothing."""

from opentelemetry import trace

_FLUSH_MILLISECONDS = 5000


def export_spans(endpoint: str) -> None:
    """Send spans to an OTLP/HTTP collector."""
    # Imported here: protobuf and the SDK cost every worker memory that most have no use for.
    from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.resources import Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    address = endpoint.rstrip("/").removesuffix("/v1/traces") + "/v1/traces"
    provider = TracerProvider(resource=Resource.create({"service.name": "esim-gateway"}))
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter(address)))
    trace.set_tracer_provider(provider)


def flush_spans() -> None:
    """Uvicorn ends by raising the signal that stopped it, so the SDK's exit hook never runs."""
    if flush := getattr(trace.get_tracer_provider(), "force_flush", None):
        flush(_FLUSH_MILLISECONDS)
