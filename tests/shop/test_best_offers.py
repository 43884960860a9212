"""`bestOnly` and `planTrip`, each beside the slow and obvious way to get the same answer."""

import math
from itertools import product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from app.catalog.bitsets import bitset_where
from app.catalog.index import PackageIndex
from app.catalog.regions import Coverage
from app.catalog.shelf import Criteria
from app.catalog.trips import Stop, TripPlanner
from app.core.sizes import GB
from app.providers.values import Allowance, Network, Quota, Recurrence, ValidityStart
from tests.shop.steps import add_offers, listed, names, offer, priced, refused_field, usd
from tests.support.client import amount, codes
from tests.web.heavy import aliased

COUNTRIES = ["IS", "IE", "LU"]  # which no simulator sells
FACTS = """id name countries allowance dataBytes dailyBytes throttledKbps roamingDataBytes
    homeCountries validityDays starts canTopUp canRefund notes recurrence { every }
    voiceMinutes { count } sms { count } networkGeneration price { amount }"""
TRIP = """query($stops: [TripStop!]!) {
  planTrip(stops: $stops) { total { amount } legs { stops package { name price { amount } } } }
}"""


def random_offer(random, name):
    countries = random.sample(COUNTRIES, random.randint(1, 3))
    unusual = {
        "daily_bytes": random.choice([GB // 2, GB]),
        "starts": random.choice(list(ValidityStart)),
        "recurrence": Recurrence(every=1),
        "notes": (random.choice(["Needs a passport.", "No hotspot."]),),
        "sms": Quota(random.choice([None, 50])),
        "networks": (Network("One", countries[0], random.choice(["LTE", "4G/5G"])),),
    }
    facts = {fact: value for fact, value in unusual.items() if random.random() < 0.15}
    if random.random() < 0.2 and len(countries) > 1:
        facts |= {"roaming_data_bytes": GB, "home_countries": (countries[0],)}
    size, days = random.choice([1, 2, 5, 10, None]), random.choice([3, 7, 15, 30])
    if random.random() < 0.05:
        size, facts = None, {"allowance": Allowance.PAY_AS_YOU_GO}
    cost = (size or 8) // 2 + len(countries) + days // 10 + random.randint(0, 3)
    return offer(name, " ".join(countries), size, days, str(cost), **facts)


def serves(each, stops, numbers):
    served = [stops[number] for number in numbers]
    abroad = sum(stop.data_bytes for stop in served if stop.country not in each.home_countries)
    return (
        each.allowance is not Allowance.PAY_AS_YOU_GO
        and not each.recurrence
        and each.starts is not ValidityStart.PURCHASE
        and all(stop.country in each.countries for stop in served)
        and sum(stop.data_bytes for stop in served) <= (each.data_bytes or math.inf)
        and abroad <= (each.roaming_data_bytes or math.inf)
        and all(stop.data_bytes <= (each.daily_bytes or math.inf) * stop.days for stop in served)
        and sum(stop.days for stop in stops[min(numbers) : max(numbers) + 1]) <= each.validity_days
    )


def groupings(numbers):
    if not numbers:
        yield []
        return
    first, *rest = numbers
    for groups in groupings(rest):
        yield [[first], *groups]
        for at in range(len(groups)):
            yield [*groups[:at], [first, *groups[at]], *groups[at + 1 :]]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 10**6),
    st.integers(0, 25),
    st.lists(
        st.builds(
            Stop,
            st.sampled_from(COUNTRIES),
            st.integers(1, 6),
            st.sampled_from([0, GB // 2, GB, GB + 1, 3 * GB]),
        ),
        min_size=1,
        max_size=8,
    ),
)
def test_a_trip_costs_what_brute_force_finds(seed, count, stops):
    random, numbers = Random(seed), list(range(len(stops)))
    packages = [priced(random_offer(random, str(number))) for number in range(count)]
    cheapest = {}
    for picks in product([False, True], repeat=len(stops)):
        if group := tuple(number for number in numbers if picks[number]):
            prices = [each.price.minor for each in packages if serves(each.offer, stops, group)]
            cheapest[group] = min(prices, default=math.inf)
    least = min(sum(cheapest[tuple(each)] for each in groups) for groups in groupings(numbers))

    trip = TripPlanner(PackageIndex(packages)).plan(stops)

    assert (trip.total.minor if trip else math.inf) == least
    assert (trip is None) == any(cheapest[(number,)] == math.inf for number in numbers)
    if trip:
        assert sorted(number for leg in trip.legs for number in leg.stops) == numbers
        assert all(serves(leg.package.offer, stops, leg.stops) for leg in trip.legs)
        assert sum(leg.package.price.minor for leg in trip.legs) == least


async def test_planning_a_trip(gateway):
    anyone = gateway.anonymous
    await add_offers(
        gateway,
        "esimfly",
        offer("Too early", "IS IE LU", 50, 90, "0.10", starts=ValidityStart.PURCHASE),
        offer("Iceland", "IS", 2, 10, "3"),
        offer("Both", "IE LU", 3, 7, "4"),
    )
    await add_offers(gateway, "esimdatastore", offer("Ireland", "IE", 1, 7, "1"))

    def stop(country, days=2, size=GB):
        return {"country": country, "days": days, "dataBytes": size}

    async def plan(*stops):
        trip = (await anyone.data(TRIP, stops=stops))["planTrip"]
        legs = trip and {(leg["package"]["name"], *leg["stops"]) for leg in trip["legs"]}
        return trip and (trip["total"]["amount"], legs)

    there_and_back = stop("Iceland"), stop("ie", 6), stop("IS")
    assert await plan(*there_and_back) == ("4.00", {("Iceland", 0, 2), ("Ireland", 1)})
    assert await plan(stop("IS"), stop("IE", 7), stop("IS")) == (
        "7.00",
        {("Iceland", 0), ("Ireland", 1), ("Iceland", 2)},
    )
    assert await plan(stop("IE"), stop("LU")) == ("4.00", {("Both", 0, 1)})
    for typed in ("🇮🇸", "Island", "アイスランド", "Reykjavik", "Reykjavík, Iceland!"):
        assert await plan(stop(typed)) == ("3.00", {("Iceland", 0)}), typed
    assert await plan(stop("IE"), stop("AQ")) is None
    assert await plan(stop("JP", size=2**53 - 1, days=36_500)) is None

    for field, stops in (
        ("stops", []),
        ("stops", [stop("JP")] * 9),
        ("country", [stop("JP"), stop("japn")]),
        ("country", [stop("x" * 10_000)]),
        ("country", [stop("")]),
        ("country", [stop("Europe")]),
        ("country", [stop("France, Italy")]),
        ("country", [stop("Paris, Texas")]),
        ("days", [stop("JP", 0)]),
        ("days", [stop("JP", -3)]),
    ):
        assert refused_field(await anyone.raw(TRIP, stops=stops)) == field
    many = " ".join(f"t{n}: planTrip(stops: $stops) {{ total {{ amount }} }}" for n in range(13))
    refused = await anyone.raw(f"query($stops: [TripStop!]!) {{ {many} }}", stops=[stop("JP")])
    assert codes(refused) == ["COST_LIMIT_EXCEEDED"]


async def test_the_cost_weighs_a_filter_however_it_is_given(gateway):
    async def runs(filter, declared="", **variables):
        pages = aliased(f"packages(filter: {filter}, first: 1) {{ totalCount }}", 40)
        found = codes(await gateway.anonymous.raw(f"query{declared} {{ {pages} }}", **variables))
        assert found in ([], ["COST_LIMIT_EXCEEDED"])
        return not found

    both = '{search: "jp", bestOnly: true}'
    assert await runs("{bestOnly: true}")
    assert await runs('{search: "jp", bestOnly: false}')
    assert not await runs(both)
    assert not await runs("$f", f"($f: PackageFilter = {both})")
    assert await runs("$f", f"($f: PackageFilter = {both})", f=None)
    for best in (True, False):
        assert await runs('{search: "jp", bestOnly: $b}', "($b: Boolean)", b=best) is not best
        given = {"search": "jp", "bestOnly": best}
        assert await runs("$f", "($f: PackageFilter)", f=given) is not best


def test_the_index_admits_what_each_package_would():
    random = Random(11)
    offers = [random_offer(random, str(number)) for number in range(200)]
    index = PackageIndex(priced(each, random.choice(["esimfly", "nxtl"])) for each in offers)
    choices = {
        "countries": [frozenset(COUNTRIES[:1]), frozenset(COUNTRIES[1:3])],
        "allowance": list(Allowance),
        "coverage": list(Coverage),
        "provider": ["nxtl", "esimgo"],
        "max_price": [usd(0), index.packages[100].price],
        "min_validity_days": [0, 5, 10_000],
        "min_data_bytes": [0, GB, 2 * GB, 4 * GB],
    }
    for _ in range(200):
        names = random.sample(list(choices), 2)
        criteria = Criteria(**{name: random.choice(choices[name]) for name in names})
        assert criteria.admitted(index) == bitset_where(map(criteria.admits, index.packages))


def what_a_buyer_sees(package, countries):
    """More is better in each."""
    size, daily = package["dataBytes"] or math.inf, package["dailyBytes"] or math.inf
    full_speed = min(size, daily * package["validityDays"])
    abroad = min(full_speed, package["roamingDataBytes"] or math.inf)
    usable = {
        c: full_speed if c in package["homeCountries"] else abroad for c in package["countries"]
    }
    return [
        -amount(package["price"]),
        size,
        full_speed,
        daily,
        package["validityDays"],
        ["PURCHASE", None, "INSTALLATION", "FIRST_USE"].index(package["starts"]),
        (package["sms"]["count"] or math.inf) if package["sms"] else 0,
        package["networkGeneration"] or 0,
        package["canTopUp"],
        package["canRefund"],
        *(usable.get(country, -1) for country in countries),
        *(note not in package["notes"] for note in ("Needs a passport.", "No hotspot.")),
    ]


async def test_best_only_leaves_out_just_what_is_beaten(gateway, operator):
    random = Random(7)
    for provider in ("esimfly", "nxtl"):  # only the first can top up and refund
        offers = [random_offer(random, f"{provider[0]}{number}") for number in range(120)]
        await add_offers(
            gateway, provider, *offers, offer("Twin", cost="0.01"), offer("Twin 2", cost="0.01")
        )

    for narrowed in ({}, {"coverage": "REGIONAL"}, {"allowance": "LIMITED"}, {"provider": "nxtl"}):
        narrowed["countries"] = ["IS"]
        matching = await listed(operator, FACTS, **narrowed)
        seen = [what_a_buyer_sees(each, COUNTRIES) for each in matching]

        def beats(one, other, matching=matching, seen=seen):
            return (
                "PAY_AS_YOU_GO" not in (matching[one]["allowance"], matching[other]["allowance"])
                and matching[one]["recurrence"] == matching[other]["recurrence"]
                and all(ours >= theirs for ours, theirs in zip(seen[one], seen[other], strict=True))
                and (one < other or seen[one] != seen[other])
            )

        numbers = range(len(matching))
        best = [matching[n]["name"] for n in numbers if not any(beats(m, n) for m in numbers)]
        assert {each["networkGeneration"] for each in matching} == {None, 4, 5}
        assert 5 < len(best) < len(matching)
        assert await names(operator, bestOnly=True, **narrowed) == best

    assert len(await names(operator, search="twin", bestOnly=True)) == 1
    # Nobody knows what these cover, so a cheaper plan for one country must not hide them.
    unknown = {"provider": "esimdatastore", "region": "europe"}
    assert await names(operator, bestOnly=True, **unknown) == await names(operator, **unknown)
