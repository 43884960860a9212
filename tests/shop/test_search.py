"""Places and packages, as travellers type them."""

import re

from babel import Locale

from app.catalog.gazetteer import load_gazetteer
from app.core.countries import country_name, english_names, find_country
from app.core.sizes import GB
from tests.shop.steps import add_offers, listed, names, offer, refused_field
from tests.support.client import amount

PLACES = """query($search: String!, $first: Int) {
  places(search: $search, first: $first) {
    code kind name de: name(locale: "de") matchedName packageCount fromPrice { amount }
  }
}"""
FACTS = "name countries allowance dataBytes validityDays coverage price { amount }"
BEST_MATCH = {
    "US": "US|usa|U.S.A.|united states|america|New York|Etats-Unis|🇺🇸|hawaii|united st|США|امريكا",
    "GB": "UK|england|london|Großbritannien|kingdom",
    "DE": "Deutschland|Alemania|allemagne|ドイツ|Германия|germny|munich|München|deutsch",
    "ES": "España|espana|Spanien|mallorca|spian|barcelona",
    "JP": "jp|ja|jap|japn|Tokyo|tokio|日本|日|japan 5gb|Tokyo, Japan|esim for japn 2 weeks",
    "AE": "Dubai|uae|emirates|duabi",
    "ID": "Bali|indo|Jawa Barat",
    "KR": "korea|대한민국|seoul|Korea, South",
    "TH": "phuket|tailand|thialnad|ไทย",
    "TR": "turkey|Türkiye|TURKİYE|İstanbul",
    "AT": "austria|Österreich",
    "NZ": "zealand|new z",
    "europe": "Europe|eu|europa|eurpoe",
    "worldwide": "Worldwide|global|world|Welt",
    "silk-road": "silk r",
}


async def places(client, search, **variables):
    return (await client.data(PLACES, search=search, **variables))["places"]


async def test_places(gateway, operator):
    anyone = gateway.anonymous
    await add_offers(
        gateway,
        "esimfly",
        offer("Romania", "RO"),
        offer("Iraq", "IQ"),
        offer("Caravan", "KZ UZ", region="Silk Road (2 areas)"),
        offer("Eurolink", "FR DE", cost="0.30", region="Europe+ 33 countries"),
    )

    typed = {text: code for code, texts in BEST_MATCH.items() for text in texts.split("|")}
    found = {text: [each["code"] for each in await places(anyone, text)] for text in typed}
    assert {text: codes[:3] for text, codes in found.items() if codes[:1] != [typed[text]]} == {}
    for nowhere in ("Oman", "Iran", "Atlantis", "zzzzzz", "%", "😀", "<script>", "5gb"):
        assert await places(anyone, nowhere) == [], nowhere
    assert {each["code"] for each in await places(anyone, "austr")} == {"AT", "AU"}
    assert len(await places(anyone, "a", first=3)) == 3

    [bali], [europe, *_] = await places(anyone, "bali"), await places(anyone, "europe")
    assert (bali["name"], bali["de"], bali["matchedName"]) == ("Indonesia", "Indonesien", "Bali")
    there = await listed(anyone, FACTS, region="europe")
    assert europe == {
        "code": "europe",
        "kind": "REGION",
        "name": "Europe",
        "de": "Europa",
        "matchedName": None,
        "packageCount": len(there),
        "fromPrice": {"amount": "0.30"},
    }
    assert {each["coverage"] for each in there} == {"REGIONAL"}

    await operator.must("updateShopSettings", featuredPlaces=["Japan", "OM", "Europe", "jp"])
    shown = await anyone.data("{ featuredPlaces { code } regions { code } }")
    assert [each["code"] for each in shown["featuredPlaces"]] == ["JP", "europe"]
    assert {"asia", "europe", "silk-road", "worldwide"} <= {e["code"] for e in shown["regions"]}

    for bad in ("", "  ", "x" * 10_000, "ja\x00pan"):
        assert refused_field(await anyone.raw(PLACES, search=bad)) == "search"
    assert refused_field(await anyone.raw(PLACES, search="jp", first=0)) == "first"
    assert await anyone.data('{ packages(after: "") { totalCount } }')
    page = "query($filter: PackageFilter) { packages(filter: $filter) { totalCount } }"
    for field, bad in (("search", "x" * 10_000), ("region", "Atlantis"), ("region", "")):
        assert refused_field(await anyone.raw(page, filter={field: bad})) == field


async def test_each_name_that_we_show_finds_its_country():
    gazetteer, codes = await load_gazetteer(), {code for _, code in english_names()}
    for tag in ("en", "de", "es", "pt_PT", "ja", "ar", "hi", "sw", "ka"):
        lost = []
        for code in codes:
            name = country_name(code, Locale.parse(tag))
            if code not in {meaning.code for _, meaning in gazetteer.suggest(name)}:
                lost.append(name)
        assert lost == [], tag


def test_suppliers_spellings():
    spellings = {
        "China.HongKong": "HK",
        "Hong Kong (China)": "HK",
        "Macao (China)": "MO",
        "China mainland": "CN",
        "Aaland Islands": "AX",
        "Korea, South": "KR",
        "Congo, Democratic Republic": "CD",
        "Republic of the Congo": "CG",
        "Virgin Islands (U.S.)": "VI",
        "St. Kitts & Nevis": "KN",
        "Bosnia-Herzegovina": "BA",
        "Cote d'Ivoire": "CI",
        "Reunion": "RE",
        "Europe": None,
        "Guinea New": None,
    }
    assert {text: find_country(text) for text in spellings} == spellings


async def test_a_search_for_packages_understands_places_sizes_and_days(gateway):
    anyone = gateway.anonymous
    line = {"roaming_data_bytes": 15 * GB, "home_countries": ("IE",)}
    await add_offers(
        gateway,
        "esimfly",
        offer("Romania 1 GB", "RO"),
        offer("Moshi Moshi", "JP", 5, 30, "0.10"),
        offer("Decimal", "JP", 5 * 10**9 / GB, 10),
        offer("Day pass", "JP", None, 5, daily_bytes=GB),
        offer("Irish line", "IE LU", 40, 30, **line),
    )
    everything = await listed(anyone, FACTS)

    def where(*countries, size=None, days=None):
        return [
            each["name"]
            for each in everything
            if set(countries) <= set(each["countries"])
            and (size is None or 0.9 * size < (each["dataBytes"] or 0) <= size)
            and days in (None, each["validityDays"])
        ]

    for texts, expected in (
        ("US|usa|new york|esim for the USA", where("US")),
        ("japan 5gb|Japan 5 GB|5GB in Tokyo|JAPAN, 5,0 gigs|🇯🇵 5gb", where("JP", size=5 * GB)),
        ("japan 7 days|jp 1 week|7-day Japón", where("JP", days=7)),
        ("japan 10gb 1 month|Japan 10GB / 30 Days", where("JP", size=10 * GB, days=30)),
        ("france and germany 1gb|FR DE 1024mb", where("FR", "DE", size=GB)),
        ("japan5gb|日本5GB|日本 \uff15GB|Япония 5 ГБ|japan 5 gigas", where("JP", size=5 * GB)),
        ("japan 10gb/30days|japan 10GB-30D|japan 10gb30days", where("JP", size=10 * GB, days=30)),
        ("Japan 7 Tage|japon 7 jours|Japón 7 días|Япония 7 дней|日本7日間", where("JP", days=7)),
        ("japan for a week|Japan one week|japon 1 semaine", where("JP", days=7)),
        ("Japan?|cheap japan travel esim|best prepaid sim card for Japan!", where("JP")),
        ("France/Germany|france+germany", where("FR", "DE")),
        ("south korea 500mb", where("KR", size=GB // 2)),
        ("IN|in", where("IN")),
        ("moshi|japan mos|Moshi Moshi", ["Moshi Moshi"]),
        ("japan 1gb/day|1 GB a day", ["Day pass"]),
        ("ireland 40gb|luxembourg 12 gb", ["Irish line"]),
        ("Oman|japn|oshi|luxembourg 40gb|japan 999999 years", []),
    ):
        for text in texts.split("|"):
            assert await names(anyone, search=text) == expected, text
    for name in {re.sub(r"\w+", "", each["name"]): each["name"] for each in everything}.values():
        assert name in await names(anyone, search=name)  # one of each way to write a name
    assert (await names(anyone, search="japan 5gb"))[0] == "Moshi Moshi"

    larger = await listed(anyone, FACTS, search="japan 7gb 20 days")
    assert larger
    assert all((e["dataBytes"] or 99 * GB) > 7 * GB and e["validityDays"] > 20 for e in larger)
    assert {e["allowance"] for e in await listed(anyone, FACTS, search="unlimited")} == {
        "UNLIMITED"
    }
    assert await names(anyone, search="europe") == await names(anyone, region="europe")
    assert [amount(each["price"]) for each in larger] == sorted(amount(e["price"]) for e in larger)

    for coverage, is_right in (
        ("LOCAL", lambda each: len(each["countries"]) == 1),
        ("GLOBAL", lambda each: len(each["countries"]) > 20 or "Global" in each["name"]),
    ):
        expected = [each["name"] for each in everything if is_right(each)]
        assert await names(anyone, coverage=coverage) == expected


async def test_a_size_is_what_can_be_used_in_the_countries_asked_for(gateway, operator):
    subscriber, plain = await operator.subscriber(), await operator.package("esimfly")
    listed_offer = (await gateway.services.catalog.on_sale(plain["id"])).offer
    line = {"roaming_data_bytes": 15 * GB, "home_countries": ("IE",)}
    await add_offers(
        gateway,
        "esimfly",
        offer("Line", "IE LU", 40, **line),
        offer("Day pass", "LU", None, 7, "2", daily_bytes=GB),
        offer("Plain", "LU", 30, cost="6.10", code=listed_offer.code),
    )

    assert await names(subscriber, countries=["IE"], minDataBytes=30 * GB) == ["Line"]
    assert await names(subscriber, countries=["IE", "LU"], minDataBytes=30 * GB) == []
    assert len(await names(subscriber, countries=["LU"], minDataBytes=7 * GB)) == 3
    bought = await subscriber.must(
        "purchaseBestEsim",
        "order { purchasedPackage { name } }",
        countries=["LU"],
        minDataBytes=30 * GB,
        idempotencyKey="best",
        maxPrice="50",
    )
    assert bought["order"]["purchasedPackage"]["name"] == "Plain"


# What is typed, by the plain text that must find the same packages.
ALIKE = {
    "japan": "Japan!!!|japan ✈️|japan's|japan e-sim|I need an esim for Japan|can i use it in japan"
    "|esim für Japan|eSIM pour le Japon|japanese sim|日本のeSIM|日本旅行|есим для Японии",
    "japan 5gb": "japan 5gb.|japan 5gb?|japan \u2013 5gb please|日本 5ギガ|일본 5기가|japan 3-5gb"
    "|اليابان \u0665 جيجا",
    "japan 500mb": "japan .5gb|japan half a gig|japon 500 Mo",
    "japan 1gb": "japan 1.000 MB|japan 1g",
    "japan 10 days": "japan ten days|japan 7-10 days|japan 1 week 3 days|japan 240 hours",
    "japan 14 days": "japan 2 wks|japan fortnight|Japan zwei Wochen|일본 2주",
    "japan 30 days": "japan 1 mo|japan month|japan 1 month (30 days)|日本1ヶ月",
    "unlimited europe": "Europa ilimitado|europe illimité|europe-unlimited|ヨーロッパ無制限",
    "france italy": "france-italy|Frankreich und Italien|Francia y Italia|fr it|france it"
    "|法国和意大利",
    "spain": "esim para España|esim de España",
    "south korea": "S. Korea|Corea|한국|в Корею",
    "turkey": "Tuerkei|в Турцию",
    "UK": "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",
}


async def test_what_travellers_put_around_a_name(gateway):
    anyone = gateway.anonymous
    await add_offers(gateway, "esimfly", offer("Lucia", "LC"))
    for plain, texts in ALIKE.items():
        expected = await names(anyone, search=plain)
        assert expected, plain
        for text in texts.split("|"):
            assert await names(anyone, search=text) == expected, text
    for typo in ("japan and koera", "japan unlimted", "😀"):
        assert await names(anyone, search=typo) == [], typo

    for text, expected in {
        "st lucia": "LC",
        "🇪🇺": "europe",
        "US/Canada": "CA US",
        "europe + uk": "GB europe",
        "日本、韓国": "JP KR",
        "frnace and itlay": "FR IT",
        "japan and koera": "JP KR",
        "esim para España": "ES",
        "south east asia": "asia",
        "all countries": "worldwide",
        "バリ島": "ID",
    }.items():
        assert sorted(e["code"] for e in await places(anyone, text)) == expected.split(), text
