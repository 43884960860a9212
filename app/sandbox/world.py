"""The places that the simulators sell, so that their catalogues overlap believably."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Country:
    code: str
    name: str
    region: str
    mcc: str
    usd_per_gb: Decimal

    @property
    def operator(self) -> str:
        return f"{self.name} Mobile"


_COUNTRIES = """
AE|United Arab Emirates|Middle East|424|2.9
AR|Argentina|Americas|722|2.6
AT|Austria|Europe|232|0.8
AU|Australia|Oceania|505|1.2
BE|Belgium|Europe|206|0.9
BR|Brazil|Americas|724|2.2
CA|Canada|Americas|302|2.1
CH|Switzerland|Europe|228|1.3
DE|Germany|Europe|262|0.8
EG|Egypt|Africa|602|2.8
ES|Spain|Europe|214|0.7
FR|France|Europe|208|0.7
GB|United Kingdom|Europe|234|0.8
GR|Greece|Europe|202|0.9
ID|Indonesia|Asia|510|1.2
IN|India|Asia|404|1.6
IT|Italy|Europe|222|0.8
JP|Japan|Asia|440|1.1
KR|South Korea|Asia|450|1.2
MA|Morocco|Africa|604|2.7
MX|Mexico|Americas|334|2.3
NL|Netherlands|Europe|204|0.8
NZ|New Zealand|Oceania|530|1.5
PT|Portugal|Europe|268|0.8
SG|Singapore|Asia|525|1.0
TH|Thailand|Asia|520|0.9
TR|Turkey|Europe|286|0.7
US|United States|Americas|310|1.1
VN|Vietnam|Asia|452|1.2
ZA|South Africa|Africa|655|2.4
"""

COUNTRIES = {
    code: Country(code, name, region, mcc, Decimal(rate))
    for code, name, region, mcc, rate in (row.split("|") for row in _COUNTRIES.strip().split("\n"))
}

REGIONS = {
    region: [country for country in COUNTRIES.values() if country.region == region]
    for region in ("Europe", "Asia", "Americas")
}
