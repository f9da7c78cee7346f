"""The words by which a field's name tells what it holds, in the main European languages.

Each constant is a regular expression for `says`, which matches it against the name in lower case,
without accents, and with one space between words. Most list stems, so that they are also found in
compounds such as Jahresverbrauch, and in names that a shapefile has cut short.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

# Letters that Unicode does not split into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "ı": "i", "æ": "ae", "đ": "d"})
_CYRILLIC_UNITS = {
    "квт ч": "kwh", "квтч": "kwh", "квар": "kvar", "квт": "kw", "ква": "kva", "мвт": "mw",
    "мва": "mva",
}  # fmt: skip

PEAK = (
    r"peak|spitze|ho(e)?chst|pointe|\bpunta|\bponta|\bpico|picco|piek|szczyt|\btopp|\bmax|\bmaks"
    r"|\b[ps]max|\bmd\b|admd|пик|макс"
)
LOAD = (
    r"deman|domanda|\bload|last$|last [km]|bedarf|\bcarga|carico|^charge( [km]|$)|belast|obciaz"
    r"|zapotrz|zatizen|sarcin|\byuk\b|нагруз|навантаж|φορτι|ζητησ"
)
POWER = (
    r"power|leistung|puissance|\bpuiss|poten[cz]|\bpot\b|vermogen|\bmocy?\b|effekt|[vp][yr]i?kon"
    r"|putere|\bguc|teho|мощн|потужн|ισχυ"
)
ENERGY = (
    r"energ|consum(?!er|idor|ator|ent)|consomm(?!ateur)|\bconso?\b|usage|verbrauch|verbruik|zuzyci"
    r"|forbruk|forbrug|spotreb|kulutus|tuketim|потреблен|споживан|καταναλωσ"
)
INSTALLED = r"instal|\binst\b|exist|esistent|bestand|vorhanden|bestaand|istniej|in service|установ"
CAPACITY = (
    r"capaci|\bcap\b|kapa[czs]it|\brat(ing|ed)\b|nominal|\bnenn|contra[ct]|souscri|umown|anschluss"
    r"|\bs ?n(om)?\b"
)
TRANSFORMER = r"tra(n)?sf|trafo|\bxfmr|\btx\b|\bunits?\b|трансф"
COUNT = (
    r"count\b|\bn(um|umber|umero|b|r|o)?\b|anzahl|aantal|antal|liczba|pocet|cantidad|quant|\bqt[dy]"
    r"|nombre d"
)
REACTIVE = r"[km]varh?\b|\bvarh?\b|rea[ck]?tt?i[vf]|blind|biern|jalov|^q\b(?! [1-4])|\bq$|реактив"
YEAR = (
    r"year|\byr\b|jahr|\ban(s|o|os|no|ni|nee|nees)?\b|an+u[ae]l|annuo|jaar|\brok|roczn|\bar\b|vuosi"
    r"|\byil|год"
)
DATE = r"\bdate\b|datum|^data\b|fecha|(time|hour|zeit|built)$|commission|inbetrieb|\bage\b|дата"
IDENTIFIER = (
    r"\b(f|o|g|object|uu)?id\b|\bco?d(e|igo|ice)?\b|\bkod|\b(no|nr|num|ref|key)$|number|nummer"
    r"|numer|\bcups\b|\bmpan\b|\bean\b|\bpod\b|\bкод|номер"
)
EASTING = (
    r"\bx\b|\bxco|coordx|\b(utm|point|pos) ?[xe]\b|easting|rechts|ostwert|abscis"
    r"|^(coord\w* )?(east|este?|ost|e)$"
)
NORTHING = (
    r"\by\b|\byco|coordy|\b(utm|point|pos) ?[yn]\b|northing|hochw|nordwert|\bordonn"
    r"|^(coord\w* )?(north|nor[td]e?|n)$"
)
LONGITUDE = r"\b(lon|lng|long)\b|longitud|\bla(e)?nge|lengte|dlugosc|долгот"
LATITUDE = r"\blat\b|latitud|\bbreite|breedte|szerokosc|широт"
VOLTAGE = r"\bkv\b|volt|spannung|spanning|tensi|tensao|napiec|напряж"
COST = (
    r"\bcost|price|kosten|preis|\bcout|\bprix|precio|\bcusto\b|preco|prezzo|prijs|koszt"
    r"|\bcena|kostnad|capex|стоим"
)
GROWTH = r"growth|wachstum|cre[cs]+im|crescita|croissance"
RATIO = (
    r"fa[ck]?tt?(ore?|eur)\b|\bcos\b|cosphi|\bpf\b|ratio\b|percent|\bpct\b|%|prozent|\brate\b"
    rf"|{GROWTH}|share|\btaux|loading|auslastung|utili[sz]a|densi"
)
# Power that is not drawn by customers.
NOT_DEMAND = (
    r"\bloss|verlust|perd[ai]|pertes|\bpv\b|solar|kwp\b|generat|genera[cz]|gerac|erzeug|einspeis"
    r"|produ[ckz]|export|inje[ck]|\bwind\b|eolic|eolien"
    r"|\b(erd)?ga[sz](\b|verbr|bedarf)|\bheat\b(?! ?pump)|wa(e)?rme(?!pump)|chaleur"
)
CURRENT = r"\bamp(s|eres?)?\b|\b(current|strom|courant|corr[ei]+nte|load|last|carga|peak) a$"
SEASON = r"summer|winter|sommer|zomer|\bete\b|hiver|verano|verao|invi?erno|estate"
# What a list of substations tells of them, besides their transformers.
OTHER_EQUIPMENT = (
    r"\bbays?\b|feeder|abga(e)?ng|felder|\bdeparts?\b|\barea\b|fla(e)?che|\balter\b|weight|gewicht"
)
LOWEST = r"\bmin(im\w*)?\b|\bmean\b|\bavg\b|average|mittel|moyen|\bmedi[ao]\b|\bbase\b|off ?peak"
# Capacity other than what is in service today.
NOT_IN_SERVICE = (
    r"\bmax|limit|\bfirm|spare|headroom|avail|dispon|\bfrei|\bfree|reserv|future|futur|\badd"
    r"|ultimate|fault|short ?circ|kurzschl|\b[spi]?cc\b|\b[si]k\b|\bn 1\b"
    r"|remain|\brest(\b|kap|leis|ant)|resid|hosting|\blibre|verfu(e)?gbar|spitze|ho(e)?chst"
    r"|pointe|\bp[uo]nta\b|\bpicc?o\b|piek|szczyt"
)
PLANNED = (
    r"[ck]andida|kandyd|propos|propuest|plann?ed|geplant|planea|planifi|prevu|previst|\bplots?\b"
    r"|parcel|potential|option"
    # Many a town is called new, so the word counts only at the end or before a few others.
    r"|\b(new|neue?|nouve\w+|nuev[ao]s?|nov[ao]s?|nuov[aeio]|nieuwe?)"
    r"($| (s[iu]|sta|[km]va|cap|tra))"
)
NIGHT = r"night|nacht|nuit|noche|noite|notte|\bnoc"
EXISTING = (
    r"^(exist|esistent|bestand|bestehend|vorhanden|bestaand|istniej|befintlig|in service|operati"
    r"|in betrieb|en servi[cz]|em servico|in servizio|действ|существ)"
)
NAME = r"name|\bnom(e|bre)?\b|naam|nazwa|nazev|navn|namn|nimi|bezeichn|designa|denomina|label|назв"

CUSTOMERS = (
    r"customer|consumer|client|kunde|verbraucher|abonn|abonad|consumidor|consommateur|uten[tz]"
    r"|klant|klient|odbiorc|потребит|абонент"
)
METERS = rf"meter|za(e)?hler|compteur|contador|contatori|medidor|ad+res|{LOAD}"
WARDS = (
    r"ward|parish|dist?ri[ck]?t|bezirk|stadtteil|ortsteil|quartier|barrio|bairro|freguesia|wijk"
    r"|dzielnic|раион"
)
ZONES = r"tract|\bzon[ae]|domain|neighbou?rhood|gemeinde|commune|comun[ei]|munici|buurt"
SITES = r"\bsit(e|i|o|io)s?\b|[ck]andida|kandyd|standort|emplace|emplaza|locatie|lokaliz"
SUBSTATIONS = (
    r"sub ?e?sta|umspann|postes? source|sottostaz|cabin[ae] primari|onderstation|\bgpz\b|подстанц"
)

_MONTHS = (
    r"jan|january|feb|february|mar|march|apr|april|may|jun|june|jul|july|aug|august|sep|sept"
    r"|september|oct|october|nov|november|dec|december|januar|janvier|enero|janeiro|gennaio"
    r"|februar|ma(e)?rz|mai|juni|juli|oktober|okt|dezember|dez|januari|februari|maart|mei|augustus"
    r"|fevrier|mars|avril|juin|juillet|aout|septembre|octobre|novembre|decembre"
    r"|febrero|marzo|abril|mayo|junio|julio|agosto|septiembre|octubre|noviembre|diciembre"
    r"|fevereiro|marco|maio|junho|julho|setembro|outubro|novembro|dezembro"
    r"|febbraio|aprile|maggio|giugno|luglio|settembre|ottobre|dicembre"
)
# The periods that an energy may be given for, by how many of them make a year.
_PERIODS = {
    365: r"daily|\bday\b|\btag(es|lich|\b)|taeglich|\bjour|quotid|\bdia(ri[ao])?\b|giorn|\bdag"
    r"|dzien|\bdob[ao]|сут",
    52: r"week|woche|wochentl|semaine|hebdo|semana|settiman|tydz|tygod|veck|недел",
    6: r"bimonth|bimest",
    4: r"quarter|quartal|trimest|kwarta|kvartal|\bq [1-4]\b|квартал",
    2: r"semest|halbjahr|half year",
    12: r"month|\bmth\b|\bmo\b|monat|\bmois|mens[uai]|\bmes(e)?\b|maand|miesi|\bmanad|maned|mesic"
    rf"|lunar|месяц|\b({_MONTHS})\b|\b3[01] ?(d|t|j)|wh (m )?0[1-9]$"
    r"|\b20\d\d ?(0[1-9]|1[0-2])\b|\b(0[1-9]|1[0-2]) 20\d\d\b",
}
# A unit ends a word, or is run together with one of a few others, as in KVAINST.
_UNIT = re.compile(
    r"([kmg]) ?wh|(?<!pea)([km])(va|w)(?:\b|(?=inst|nom|max|tot|peak))|\b(wh|va|w|watts?)$"
)


@lru_cache(maxsize=4096)
def plain_words(name: str) -> str:
    """Return the name's words in lower case: "peak kva 2025" for PeakKVA_2025."""
    # A capital starts a new word, except in the units kVA and kW.
    spaced = re.sub(r"(?<=[a-jl-z])(?=[A-Z])|(?<=k)(?=[A-UX-Z])", " ", name)
    letters = unicodedata.normalize("NFKD", spaced.casefold().translate(_PLAIN_LETTERS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = " ".join(re.findall(r"[^\W\d_]+|\d+|%", plain))
    for cyrillic, latin in _CYRILLIC_UNITS.items():
        words = re.sub(rf"\b{cyrillic}\b", latin, words)
    # kW·h is one word, and KWHYEAR two.
    return re.sub(r"([kmg]wh)(?=\w)", r"\1 ", re.sub(r"\b([kmg]w) h\b", r"\1h", words))


def says(name: str, *patterns: str) -> bool:
    """Return whether the name has a word of any of these patterns."""
    return any(re.search(pattern, plain_words(name)) for pattern in patterns)


def unit_in(name: str) -> str | None:
    """Return the unit of power or energy in the name, such as kVA, MW or kWh, or None."""
    match = _UNIT.search(plain_words(name))
    if not match:
        return None
    prefix = {"k": "k", "m": "M", "g": "G", None: ""}[match[1] or match[2]]
    base = "wh" if match[1] else match[3] or match[4]
    return prefix + {"wh": "Wh", "va": "VA"}.get(base, "W")


def periods_a_year(name: str) -> int | None:
    """Return how many of the period in the name make a year, as 12 for a month, or None."""
    if says(name, r"\b12 m(\b|onth|onat|ois|es|aand)|\b365\b"):
        return 1
    count = next((count for count, words in _PERIODS.items() if says(name, words)), None)
    return count or (1 if says(name, YEAR, r"wh (a|y|pa)$|\b(19|20)\d\d\b") else None)
