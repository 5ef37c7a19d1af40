"""One line of a typed tariff, read as days, times and a price, in any order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from . import tariff_words as words

DAY_MINUTES = 24 * 60
_HALF_DAY_MINUTES = DAY_MINUTES // 2

_DAY_NAMES = words.ENGLISH_DAYS | words.GERMAN_DAYS | words.FRENCH_DAYS
_DAY = rf"(?:{'|'.join([*_DAY_NAMES, words.AMBIGUOUS_DAY])})(?![a-z])\.?"
_UNTIL = rf" ?(?:->?|→|(?<![a-z])(?:{words.UNTIL})(?![a-z])) ?"
_SUFFIX = r" ?(?:[ap]\.?m\.?|uhr|heures?|hrs|h)(?![a-z])"
# 22:00, 22:00:00, 22h30, 2200, 10.30pm, 10pm, 22 Uhr, 22.
_CLOCK = (
    rf"(?:\d\d?(?::\d\d(?::00)?|h\d\d| h \d\d(?![.,]\d| ?(?:{words.HUNDREDTHS})\b))|\d{{4}}"
    rf"|\d\d?\.\d\d(?={_SUFFIX})|\d\d?)(?:{_SUFFIX})?"
)
# 22.00 could be a price, so it is a time only where the other end is written the same way.
_DOTTED_CLOCK = rf"\d\d?\.\d\d(?:{_SUFFIX})?"
_COLUMN_CLOCK = rf"\d\d?:\d\d(?::00)?(?:{_SUFFIX})?"
_CURRENCY = rf"(?:{words.LARGE_CURRENCIES}|{words.SMALL_CURRENCIES})(?![a-z])"
_PER_ENERGY = rf"(?:(?:{words.PER}) ?)?(?P<energy>[km]wh|(?<=[ /])unit)(?![a-z])"
_TOKEN = re.compile(
    "|".join(
        f"(?P<{kind}>{pattern})"
        for kind, pattern in {
            "standing": rf"(?:{words.PER}) ?(?:{words.PERIODS})(?![a-z])",
            "group": rf"(?:{'|'.join(words.DAY_GROUPS)})(?![a-z])",
            "days": rf"(?P<first>{_DAY})(?:{_UNTIL}(?P<last>{_DAY}))?",
            "times": rf"(?:(?P<a>{_DOTTED_CLOCK}){_UNTIL}(?P<b>{_DOTTED_CLOCK})"
            rf"|(?P<c>{_CLOCK}){_UNTIL}(?P<d>{_CLOCK})"
            # A start and an end in columns of their own.
            rf"|(?P<e>{_COLUMN_CLOCK})[ ,;|]+(?P<f>{_COLUMN_CLOCK}))(?!\d|[.,:-]\d)",
            # A dash with a space after it separates; one that touches the number is a minus.
            "price": rf"(?P<sign>(?<![\w.])[-+])?(?:(?P<before>{_CURRENCY}) ?(?P<sign_2>-)?)?"
            r"(?P<number>\d{1,6}(?:[.,]\d+)?|(?<![\w.])\.\d+)(?!\d|[.,:]\d)"
            rf"(?: ?(?P<cents>{words.HUNDREDTHS})(?![a-z])\.?)?(?: ?(?P<after>{_CURRENCY}))?"
            rf"(?: ?{_PER_ENERGY})?",
            "joiner": rf"(?:{words.AND})(?![a-z])|[&+]",
            "pause": r"[,;|]",
            "gap": rf"{words.WITH_TAX}|-(?!\d)|[ :=@().*•>/]",
            "word": r"[^\W\d]+",
        }.items()
    )
)


@dataclass
class Period:
    """These times on these days. Empty means all. Times are (first minute, length)."""

    days: set[int] = field(default_factory=set)
    times: list[tuple[int, int]] = field(default_factory=list)


@dataclass
class Rate:
    """A price and when it holds. A heading such as "Weekends:" has no price."""

    periods: list[Period] = field(default_factory=lambda: [Period()])
    per_kwh: float | None = None
    # Whether the line names a currency of small units, such as crowns. None if it names none.
    small_currency: bool | None = None


def plain(line: str) -> str:
    """The line in the one spelling that the patterns know."""
    text = unicodedata.normalize("NFKD", line.casefold())
    # Accents, and the invisible marks that pasting brings along.
    text = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    text = re.sub("[‐-―−]", "-", re.sub("[\"'`‘’“”„]", " ", text))
    text = " ".join(text.split())
    for pattern, clock in words.CLOCK_WORDS.items():
        text = re.sub(rf"\b{pattern}\b", clock, text)
    text = re.sub(rf"\b(?:{words.BETWEEN}) ({_CLOCK}) (?:{words.AND}) ", r"\1-", text)
    # The French 0€21.
    text = re.sub(r"(?<![\d.,:-])(\d)€(\d+)", r"\1.\2€", text)
    # A comma after 07:00, or in 4-7,13-16, is no decimal comma.
    return re.sub(r"(?<=:\d\d),|(?<=\d),(?=\d\d?(?::\d\d)?-\d)", ", ", text)


def day_names(table: str) -> Mapping[str, int]:
    """The names of the days, for a whole table in `plain` spelling."""
    used = set(re.findall("[a-z]+", re.sub(_PER_ENERGY, "", table)))
    german, french = (bool(used & set(days)) for days in (words.GERMAN_DAYS, words.FRENCH_DAYS))
    if german == french:
        return _DAY_NAMES
    return _DAY_NAMES | {words.AMBIGUOUS_DAY: 1 if german else 6}


def is_title(line: str) -> bool:
    """Whether a `plain` line holds only a spreadsheet's column titles."""
    found = re.findall(r"\w+", line)
    # With the end's column before the start's, every range below would be read inside out.
    ends = [word for word in found if word in words.START_TITLES | words.END_TITLES]
    if ends and ends[0] in words.END_TITLES and ends[-1] in words.START_TITLES:
        return False
    return len(found) > 1 and set(found) <= words.TITLES and bool(set(found) & words.PRICE_TITLES)


def read_line(line: str, names: Mapping[str, int]) -> list[Rate]:
    """The rates on a `plain` line. Raises ValueError rather than guess."""
    tokens = list(_tokens(line))
    if sum(token.lastgroup == "price" for token in tokens) <= 1:
        return [_rate(tokens, names)]
    # Several rates on a line are told apart by the commas or semicolons between them.
    parts: list[list[re.Match[str]]] = [[]]
    for token in tokens:
        if token.lastgroup == "pause" and any(t.lastgroup == "price" for t in parts[-1]):
            parts.append([])
        else:
            parts[-1].append(token)
    rates = [_rate(part, names) for part in parts if part]
    # In "0.1 4-7, 13-16, 0.3" nothing says which price the second range belongs to.
    paused = any(token.lastgroup == "pause" for part in parts for token in part)
    unclear = paused and any(part[0].lastgroup == "price" for part in parts if part)
    if unclear or any(rate.per_kwh is None for rate in rates):
        raise ValueError(line)
    return rates


def _tokens(line: str) -> Iterator[re.Match[str]]:
    position = 0
    while position < len(line):
        token = _TOKEN.match(line, position)
        if token is None or token.lastgroup == "standing":
            raise ValueError(line)
        if token.lastgroup == "word" and token[0] not in words.LABELS:
            raise ValueError(line)
        if token.lastgroup not in ("gap", "word"):
            yield token
        position = token.end()


def _rate(tokens: list[re.Match[str]], names: Mapping[str, int]) -> Rate:
    rate, joined, previous = Rate(), False, None
    for token in tokens:
        kind = "days" if token.lastgroup == "group" else token.lastgroup
        if kind == "price":
            _set_price(rate, token)
        elif kind == "joiner":
            joined = True
        elif kind in ("days", "times"):
            period = rate.periods[-1]
            # "22-6 weekends" is one period. "22-6 and weekends" is two, as is "Fr 22-6, Sa 13-24".
            if previous not in (None, kind) and (joined or (period.days and period.times)):
                rate.periods.append(period := Period())
            if kind == "days":
                period.days |= _days(token, names)
            else:
                period.times.append(_times(*filter(None, token.group(*"abcdef"))))
            joined, previous = False, kind
    return rate


def _set_price(rate: Rate, token: re.Match[str]) -> None:
    if rate.per_kwh is not None:
        raise ValueError(token[0])
    divisor = (100 if token["cents"] else 1) * (1000 if token["energy"] == "mwh" else 1)
    sign = -1 if "-" in (token["sign"], token["sign_2"]) else 1
    rate.per_kwh = sign * float(token["number"].replace(",", ".")) / divisor
    if currency := token["before"] or token["after"]:
        rate.small_currency = re.fullmatch(words.SMALL_CURRENCIES, currency) is not None


def _days(token: re.Match[str], names: Mapping[str, int]) -> set[int]:
    if token["group"]:
        return next(set(d) for p, d in words.DAY_GROUPS.items() if re.fullmatch(p, token[0]))
    ends = [name.rstrip(".") for name in (token["first"], token["last"] or token["first"])]
    if not all(name in names for name in ends):
        raise ValueError(token[0])
    first, last = (names[name] for name in ends)
    return {(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)}


def _times(start: str, end: str) -> tuple[int, int]:
    twelve_hours = "m" in start + end
    # A range that ends before it starts runs into the next day. In "7-11pm" or "11-7am", the end
    # without am or pm is read so that the range is the shorter one.
    length, first = min(
        ((last - first) % DAY_MINUTES or DAY_MINUTES, first)
        for first in _minutes(start, twelve_hours)
        for last in _minutes(end, twelve_hours)
    )
    # Bills write "00:00-06:59" for a rate that ends at seven.
    if (first + length) % 30 == 29 and length < DAY_MINUTES:
        length += 1
    return first, length


def _minutes(clock: str, twelve_hours: bool) -> list[int]:
    """The minutes of the day that a clock time may mean."""
    digits = re.findall(r"\d\d?", clock)
    hour, minute = int(digits[0]), int(digits[1]) if len(digits) > 1 else 0
    minutes = hour * 60 + minute
    if minute > 59 or minutes > DAY_MINUTES or ("m" in clock and hour > 12 and "p" not in clock):
        raise ValueError(clock)
    morning = minutes % _HALF_DAY_MINUTES
    if "m" in clock:
        return [morning + _HALF_DAY_MINUTES * ("p" in clock)]
    if twelve_hours and 1 <= hour <= 11 and not clock.startswith("0"):
        return [morning, morning + _HALF_DAY_MINUTES]
    return [minutes]
