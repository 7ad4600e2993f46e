"""Prometheus metrics. They are counts alone: no title, id or address."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector
from prometheus_client import generate_latest as generate
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    Metric,
    SummaryMetricFamily,
)
from prometheus_client.registry import Collector

from peerprofile.net.stats import Counters

CONTENT_TYPE = CONTENT_TYPE_LATEST

# Fields of `status`, by metric name.
_GAUGES = {
    "links": ("links", "Links, chosen by either end."),
    "vicinity": ("vicinity", "Peers that a query would poll."),
    "known_peers": ("known", "Peers that this one knows."),
    "profile_drift": ("drift", "How far the profile moves in a round."),
    "settled": ("settled", "1 once links and profile are still."),
    "round_seconds": ("round_seconds", "The pause between rounds."),
    "relayed_peers": ("relaying_for", "Peers that this one relays for."),
}


def render(status: dict[str, Any], counters: Counters) -> bytes:
    class Daemon(Collector):
        def collect(self) -> Iterator[Metric]:
            return _metrics(status, counters)

    registry = CollectorRegistry()
    registry.register(Daemon())
    ProcessCollector(registry=registry)
    return generate(registry)


def _metrics(status: dict[str, Any], counters: Counters) -> Iterator[Metric]:
    for name, (field, meaning) in _GAUGES.items():
        yield GaugeMetricFamily(f"peerprofile_{name}", meaning, float(status[field]))
    yield CounterMetricFamily("peerprofile_rounds", "Rounds run.", status["rounds"])
    yield CounterMetricFamily("peerprofile_relayed", "Requests passed on.", counters.relayed)
    traffic = Counter(sent=counters.bytes_sent, received=counters.bytes_received)
    yield _labelled("bytes", "Sealed bytes, without HTTP's headers.", "direction", traffic)
    yield _labelled("exchanges", "Exchanges that this peer asked.", "kind", counters.exchanges)
    yield _labelled("failures", "Those that failed.", "cause", counters.failures)
    yield _labelled("refused", "Others' requests that were refused.", "cause", counters.refused)
    yield SummaryMetricFamily(
        "peerprofile_query_seconds",
        "Time taken by queries.",
        counters.queries,
        counters.query_seconds,
    )


def _labelled(name: str, meaning: str, label: str, counts: Counter[str]) -> Metric:
    family = CounterMetricFamily(f"peerprofile_{name}", meaning, labels=[label])
    for value, count in sorted(counts.items()):
        family.add_metric([value], count)
    return family
