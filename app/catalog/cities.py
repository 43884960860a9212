"""Places that travellers name and that are neither a time zone's city nor an ISO subdivision in
that spelling, or that should come before a namesake that is."""

_BY_COUNTRY = """
AE Abu Dhabi, Emirates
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
GB Großbritannien, Grande-Bretagne, Gran Bretaña, Inglaterra, Angleterre, Inghilterra, Англия
GR Santorini, Mykonos, Crete, Rhodes, Corfu, Thessaloniki
HR Dubrovnik, Split
ID Bali, Lombok, Java, Sumatra
IL Tel Aviv
IN Delhi, New Delhi, Mumbai, Bombay, Goa, Bangalore, Bengaluru, Kolkata, Kerala, Jaipur
IT Milan, Venice, Florence, Naples, Sicily, Sardinia, Tuscany, Amalfi, Capri
JO Petra
JP Osaka, Kyoto, Okinawa, Hokkaido, Sapporo, Hiroshima, Fukuoka
KH Siem Reap
KR Busan, Jeju
MA Marrakech, Marrakesh, Fez, Tangier, Agadir
MX Tulum, Playa del Carmen, Los Cabos, Puerto Vallarta
MY Penang, Langkawi
NL Rotterdam, The Hague, Holanda, Hollande, Olanda
NP Kathmandu
NZ Queenstown, Wellington, Christchurch
PE Cusco, Machu Picchu
PF Bora Bora
PH Cebu, Palawan, Boracay
PL Krakow
PT Porto, Algarve
SA Mecca, Medina, Jeddah
TH Phuket, Chiang Mai, Koh Samui, Krabi, Pattaya
TR Antalya, Cappadocia, Bodrum, Ankara
TZ Zanzibar
UA Kyiv
US America, NYC, New York City, San Francisco, Las Vegas, Miami, Orlando, Boston, Seattle
US Washington DC, Hawaii, California, Florida, Texas, Alaska, EE. UU., EUA
US Vegas, США, Америка, أمريكا
VN Hanoi, Ho Chi Minh City, Saigon, Da Nang, Hoi An, Phu Quoc
ZA Cape Town, Durban
"""

WELL_KNOWN = [
    (name, line[:2]) for line in _BY_COUNTRY.strip().splitlines() for name in line[3:].split(", ")
]
