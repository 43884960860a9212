"""Places that travellers name and that are neither a time zone's city nor an ISO subdivision in
that spelling, or that should come before a namesake that is. Also the everyday names of countries
and regions, where CLDR has only the formal one."""

_BY_COUNTRY = """
AE Abu Dhabi
AR Mendoza, Patagonia
AT Salzburg, Innsbruck, Tyrol
AU Gold Coast, Cairns, Canberra, Tasmania
BE Bruges, Antwerp, Ghent
BR Rio de Janeiro, Rio, Brasilia
CA Montreal, Quebec, Ottawa, Calgary, Banff, Whistler
CH Geneva, Basel, Lucerne, Zermatt, Interlaken
CN Beijing, Shenzhen, Guangzhou, Chengdu, Xi'an, Hainan, Tibet
CO Medellin, Cartagena
DE Munich, München, Frankfurt, Hamburg, Cologne, Köln, Bavaria
DO Punta Cana
EG Hurghada, Sharm El Sheikh, Luxor
ES Barcelona, Seville, Valencia, Malaga, Granada, Ibiza, Mallorca, Majorca, Menorca, Tenerife
ES Gran Canaria, Lanzarote, Fuerteventura, Canary Islands
FI Lapland
FR Nice, Lyon, Marseille, Bordeaux, Cannes, Corsica, Provence
GB Edinburgh, Manchester, Glasgow, Liverpool, Belfast, Northern Ireland
GR Santorini, Mykonos, Crete, Rhodes, Corfu, Thessaloniki
HR Dubrovnik, Split
ID Bali, Lombok, Java, Sumatra, バリ, バリ島, 巴厘岛, 발리, Бали
IL Tel Aviv
IN Delhi, New Delhi, Mumbai, Bombay, Goa, Bangalore, Bengaluru, Kolkata, Kerala, Jaipur
IT Milan, Venice, Florence, Naples, Sicily, Sardinia, Tuscany, Amalfi, Capri
JO Petra
JP Osaka, Kyoto, Okinawa, Hokkaido, Sapporo, Hiroshima, Fukuoka, 大阪, 京都, 오사카, 후쿠오카
KH Siem Reap
KR Busan, Jeju
MA Marrakech, Marrakesh, Fez, Tangier, Agadir
MX Tulum, Playa del Carmen, Los Cabos, Puerto Vallarta
MY Penang, Langkawi
NL Rotterdam, The Hague
NP Kathmandu
NZ Queenstown, Wellington, Christchurch
PE Cusco, Machu Picchu
PF Bora Bora
PH Cebu, Palawan, Boracay
PL Krakow
PT Porto, Algarve
SA Mecca, Medina, Jeddah
TH Phuket, Chiang Mai, Koh Samui, Krabi, Pattaya, プーケット, 普吉岛, 푸켓, Пхукет, Паттайя
TR Antalya, Cappadocia, Bodrum, Ankara, Анталья, Анталия
TZ Zanzibar
UA Kyiv
US NYC, New York City, San Francisco, Las Vegas, Miami, Orlando, Boston, Seattle
US Washington DC, Hawaii, California, Florida, Texas, Alaska, Vegas
US ハワイ, 夏威夷, 하와이, Гавайи
VN Hanoi, Ho Chi Minh City, Saigon, Da Nang, Hoi An, Phu Quoc
ZA Cape Town, Durban
"""
_OTHER_NAMES = """
AE Emirates, Emiratos, Эмираты, الإمارات, 阿联酋
AU Aussie, Australian, 澳洲, 호주
CA Canadian
CH Swiss
CN Chinese
CZ Czech
DE German
ES Spanish
FR French
GB British, Großbritannien, Grande-Bretagne, Gran Bretaña, Inglaterra, Angleterre, Inghilterra
GB Англия, بريطانيا
GR Greek
HK 香港, 홍콩, Гонконг, Hongkong
IE Irish
IN Indian
IT Italian
JP Japanese, Nippon
KR Korean, S Korea, Corea, Corée, Coreia, Корея, 한국, كوريا
MX Mexican
NL Dutch, Holanda, Hollande, Olanda, Голландия
PT Portuguese
SA Saudi, KSA, السعودية
TH Thai
TR Turkish
US America, American, The States, EE. UU., EUA, США, Америка, أمريكا, アメリカ, 米国
VN Vietnamese
ZA S Africa
southeast-asia SE Asia
worldwide All countries, Around the world, Everywhere, Weltweit, Mundial, Весь мир, 全球
"""


def _read(table: str) -> list[tuple[str, str]]:
    lines = (line.split(" ", 1) for line in table.strip().splitlines())
    return [(name, code) for code, names in lines for name in names.split(", ")]


WELL_KNOWN = _read(_BY_COUNTRY)
OTHER_NAMES = _read(_OTHER_NAMES)
