"""The words of a typed tariff in English, German and French, in lower case and without accents."""

from __future__ import annotations

from typing import Final


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _by_weekday(*names: str) -> dict[str, int]:
    return {name: day for day, spellings in enumerate(names) for name in spellings.split()}


# "we" is left out: it is Wednesday in English, and the weekend in German and French.
ENGLISH_DAYS: Final = _by_weekday(
    "mon monday mondays",
    "tu tue tues tuesday tuesdays",
    "wed weds wednesday wednesdays",
    "th thu thur thurs thursday thursdays",
    "fri friday fridays",
    "sa sat saturday saturdays",
    "su sun sunday sundays",
)
GERMAN_DAYS: Final = _by_weekday(
    "mo montag montags",
    "dienstag dienstags",
    "mi mittwoch mittwochs",
    "do donnerstag donnerstags",
    "fr freitag freitags",
    "samstag samstags sonnabend sonnabends",
    "so sonntag sonntags",
)
FRENCH_DAYS: Final = _by_weekday(
    "lu lun lundi lundis",
    "ma mar mardi mardis",
    "me mer mercredi mercredis",
    "je jeu jeudi jeudis",
    "ve ven vendredi vendredis",
    "sam samedi samedis",
    "dim dimanche dimanches",
)
# Dienstag or dimanche. The table's other day names tell which.
AMBIGUOUS_DAY: Final = "di"

# Regular expressions, tried in this order, and the days that they stand for.
DAY_GROUPS: Final = {
    r"daily|every ?day|all week|taglich|jeden tag|alle tage|tous les jours"
    r"|toute la semaine": range(7),
    r"week[ -]?ends?|wochenenden?|wochenends|fin de semaine": range(5, 7),
    r"week ?days?|work(?:ing )?days?|(?:werk|wochen)tag(?:s|en?)?|unter der woche"
    r"|semaine|jours ouvres": range(5),
}

CLOCK_WORDS: Final = {
    r"(?:12 ?)?(?:midnight|mitternacht|minuit)": "0:00",
    r"(?:12 ?)?(?:noon|midday|mittag|midi)": "12:00",
}
UNTIL: Final = r"to|till?|until|through|thru|bis|jusqu a|jusqu au|au|a"
BETWEEN: Final = r"between|zwischen|entre"
AND: Final = r"and|und|sowie|et"

HUNDREDTHS: Final = r"(?:euro ?)?cents?|centimes?|cts?|c|¢|pence|p|rappen|rp|[oø]re"
# In these currencies, no household pays several whole units for a kWh.
LARGE_CURRENCIES: Final = r"€|£|\$|euros?|eur|pounds?|gbp|usd|chf|franken"
SMALL_CURRENCIES: Final = r"kr|sek|nok|dkk|czk|kc|pln|zł|huf|ft"
PER: Final = r"/|per|pro|je|par|le|du|a"
WITH_TAX: Final = r"(?:inc|incl|including|inkl)\.? (?:vat|tax|mwst|ust)"
# A standing charge, which does not depend on when the heat pump runs.
PERIODS: Final = r"day|month|year|tag|monat|jahr|jour|mois|an"

# Words that name a rate or join a sentence, and change nothing. Any other word is refused, since
# "except", "winter" or "holidays" would change the meaning.
LABELS: Final = _words(
    """
    all always any anytime at cheap cosy day daytime default economy else flat for from hours in
    is low high mid night nights nighttime normal off offpeak on other otherwise
    overnight peak price prices rate rates remaining rest shoulder standard super tariff the time
    times unit of
    alle am anderen ansonsten arbeitspreis brutto ganztagig ganztags hochtarif hochlast ht immer
    nacht nachts nachtstrom nachttarif niederlast niedertarif niedrigtarif normaltarif nt
    preis restliche sonst sonstige st standardtarif strompreis stunden tag tagsuber tagstrom
    tagtarif tarif ubrige ubrigen von vom zeit zeiten zu
    a autre autres base creuse creuses de du en hc heure heures hp jour journee la le les nuit
    pleine pleines pointe prix reste sinon temps toujours toute toutes ttc
    """
)
# A spreadsheet's column titles.
TITLES: Final = LABELS | _words(
    "to until start end days bis beginn ende tage uhrzeit debut fin jours horaires kwh per pro"
)
PRICE_TITLES: Final = _words("price prices rate rates tariff preis tarif prix")
START_TITLES: Final = _words("from start von beginn de debut")
END_TITLES: Final = _words("to until end bis ende a fin")
