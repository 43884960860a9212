"""The words that travellers put around a place, in the languages that they most often use."""

from app.core.countries import fold


def _folded(words: str) -> frozenset[str]:
    return frozenset(map(fold, words.split()))


# These are parts of regular expressions.
GIGA = "gb|gib|gigs?|gigas?|gigabytes?|go|гб|гиг(?:а|ов)?|ギガ|기가|جيجا"  # noqa: RUF001
MEGA = "mb|mib|megas?|megabytes?|mo|мб|メガ|메가|ميجا"
A_DAY = r"/\s?d(?:ay)?|(?:a|per) day|daily|pro tag|par jour|(?:al|por) d[ií]a|в день"
UNLIMITED = (
    r"unlimited|ilimitad[oa]s?|illimit[ée]e?s?|illimitat[oaie]|unbegrenzt(?:e[sr]?)?|onbeperkte?"
    r"|s[ıi]n[ıi]rs[ıi]z|безлимит\w*|غير محدود"  # noqa: RUF001
)
UNLIMITED_UNSPACED = "無制限|使い放題|[无無]限(?:流量)?|무제한"
PERIODS = {
    1 / 24: "h|hrs?|hours?",
    1: "d|days?|nights?|d[ií]as?|jours?|tage?n?|giorn[oi]|dagen|dni|gün|день|дня|дней"
    "|日間|日(?!本)|天|일(?!본)|[أا]يام|يوم",
    7: "wks?|weeks?|semanas?|semaines?|wochen?|settiman[ae]|weken|недел[яиью]|週間|周|주일?",
    14: "fortnights?",
    30: "mos?|mths?|months?|m[eê]s|meses|mois|monate?|mes[ei]|месяц|месяца|месяцев"
    "|[ヶかカ个個]月|개월|شهر",
    365: "yrs?|years?",
}
COUNTS = {
    word: count
    for count, words in {
        1: "a one ein eine einen un una une um uma",
        2: "two zwei deux dos due duas",
        3: "three drei trois tres tre",
        4: "four",
        5: "five",
        6: "six",
        7: "seven",
        8: "eight",
        9: "nine",
        10: "ten",
        14: "fourteen",
        15: "fifteen",
        20: "twenty",
        30: "thirty",
    }.items()
    for word in words.split()
}

FILLERS = _folded("a and for in of the to with data esim esims package packages plan plans sim")
# Beside a place these say nothing. Without one, they may be what a package is called.
SMALL_TALK = _folded(
    """
    best buy card cheap cheapest internet prepaid travel trip mobile phone roaming tourist
    holiday holidays vacation visit visiting going traveling travelling looking need want use
    i i'm my me we an is there can it or on please
    für fuer und oder nach mit die der das karte reise urlaub daten datenvolumen günstig
    pour et ou en au aux le la les de du des avec carte forfait voyage données
    para por y o el los con tarjeta viaje datos barato e em com chip viagem dados
    per il gli viaggio dati voor naar
    в во на для и или есим сим интернет
    の と 和 去 旅行 旅游 流量 上网 여행 이심 유심 في إلى شريحة
    """
)
