import pytest

from app.core.errors import InvalidInput
from app.core.locales import parse_locale

LOCALES = {
    "en_US": [
        *("en_US@calendar=japanese", "en_US@calendar=buddhist;numbers=thai", "en-US-u-ca-japanese"),
        *(
            "en_US.UTF-8",
            "EN-us",
            "en_US_POSIX",
            "en-Latn-US",
            "en-US-x-private",
            "en_US_#u-mu-celsius",
        ),
    ],
    "en_GB": ["en-UK", "en_GB"],
    "en_DE": ["en_US@rg=dezzzz", "en-US-u-rg-dezzzz"],
    "en": [None, "", " ", "*", "C", "C.UTF-8", "POSIX", "und", "und-DE", "tlh", "xx_YY", "_US"],
    "de_CH": ["de-CH,de;q=0.9,en;q=0.8", "fr;q=0.5, de-CH", "tlh, de-CH;q=0.1", "de-CH-1996"],
    "de": ["de_JP", "de__PHONEBOOK", "de_"],
    "de_DE": ["de_DE@euro", "de_DE.ISO8859-15@euro"],
    "pt_BR": ["pt-rBR", "pt_BR"],
    "es_419": ["es-419", "b+es+419"],
    "zh_Hant_TW": ["zh_TW", "zh_TW_#Hant", "zh-Hant-TW", "zh-Hant_TW"],
    "zh_Hans_CN": ["zh-CN", "zh_CN_#Hans", "zh-cmn-Hans-CN"],
    "zh_Hant": ["zh_US_#Hant", "zh__#Hant"],
    "sr_Latn_RS": ["sr_RS_#Latn", "sr_RS@latin", "b+sr+Latn+RS"],
    "he_IL": ["iw_IL"],
    "id_ID": ["in-ID"],
    "fil_PH": ["tl-PH"],
    "ja_JP": ["ja_JP_JP_#u-ca-japanese"],
}


@pytest.mark.parametrize("expected", LOCALES)
def test_a_locale_is_read_as_phones_and_browsers_give_it(expected):
    read = {text: str(parse_locale(text)) for text in LOCALES[expected]}
    assert read == dict.fromkeys(LOCALES[expected], expected)


@pytest.mark.parametrize("text", ["../../etc", "en/US", "English please", "e\x00n", "en-" * 300])
def test_what_is_no_locale_is_refused(text):
    with pytest.raises(InvalidInput):
        parse_locale(text)


async def test_an_empty_cursor_and_a_phones_locale_spoil_no_screen(operator, subscriber):
    page = "pageInfo { hasPreviousPage } totalCount"
    shown = await subscriber.data(f"""{{
      esims(after: "") {{ {page} }}
      me {{ wallet {{
        transactions(after: "") {{ {page} }}
        balance {{ formatted(locale: "de_DE@calendar=japanese") }}
      }} }}
    }}""")
    assert shown["esims"] == {"pageInfo": {"hasPreviousPage": False}, "totalCount": 0}
    assert shown["me"]["wallet"] == {
        "transactions": {"pageInfo": {"hasPreviousPage": False}, "totalCount": 1},
        "balance": {"formatted": "100,00\xa0$"},
    }
