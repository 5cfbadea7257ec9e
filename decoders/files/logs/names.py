"""The names that logs give their columns."""

import re
import unicodedata
from functools import lru_cache

IDENTITY_BITS = {"nid_engine": 24, "nid_c": 10, "nid_rbc": 14}

# Normalised, the most telling first. The vague ones at the end only count where the values fit.
_NAMES = {
    "time": """time timestamp datetime timeutc utctime timestamputc datetimeutc utc ts logtime eventtime loggedat
        recordedat receivedat localtime timelocal epoch epochms epochs unixtime timems timestampms dateandtime
        zeitstempel zeitpunkt datumzeit datumuhrzeit zeit uhrzeit tijdstip datumtijd tijd horodatage dateheure heure
        fechahora dataora hora ora tid tidpunkt czas cas timeofday t date datum""",
    "date": "date datum dateutc logdate day tag jour fecha dato dag data",
    "nid_engine": """nidengine engine engineid enginenumber engineno obu obuid obuetcsid evc evcid onboard onboardid
        trainetcsid etcsid triebfahrzeug tfz fahrzeug vehicle vehicleid loco engin train trainid zug trein tren
        treno""",
    "nid_c": "nidc rbcnidc nidcrbc country countryid countrycode rbccountry region regionid land pays pais paese",
    "nid_rbc": "nidrbc rbc rbcid rbcnidrbc rbcnumber rbcno rbcnr idrbc",
    "hex": """hex hexdata datahex hexmessage messagehex msghex hexpayload payloadhex rawhex hexstring hexdump payload
        rawmessage rawdata raw messagedata bytes telegram telegramhex telegramm telegramme userdata pdu nutzdaten
        rohdaten data daten donnees datos dati message msg nachricht bericht mensaje messaggio content""",
}
ROLES = {role: tuple(names.split()) for role, names in _NAMES.items()}


@lru_cache(maxsize=4096)
def normalise(name: str) -> str:
    """Without case, accents, spaces and punctuation: `NID-Engine ` is `nidengine`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def candidates(role: str, header: list[str]) -> list[int]:
    """The columns whose name suggests the role, the most telling first."""
    names = ROLES[role]
    ranked = []
    for place, title in enumerate(header):
        # `Time (UTC)` and `Train [NID_ENGINE]` are known by either part, `log.time` by its last.
        parts = (title, *re.split(r"[(\[]", title[:200], maxsplit=1), title.rpartition(".")[2])
        if ranks := [names.index(name) for name in map(normalise, parts) if name in names]:
            ranked.append((min(ranks), place))
    return [place for _, place in sorted(ranked)]
