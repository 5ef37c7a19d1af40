"""Tariffs as people type them in English, German and French."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.kh_budget_mpc.sources.prices.time_of_use import TableError, TimeOfUse

ALL, WEEKDAYS, WEEKEND = range(7), range(5), (5, 6)


def week(price, *periods):
    """Built minute by minute from (days, first hour, last hour), zero elsewhere."""
    minutes = np.zeros(7 * 1440)
    for days, first_h, last_h in periods:
        for day in days:
            for minute in range(round(60 * first_h), round(60 * last_h)):
                minutes[(day * 1440 + minute) % len(minutes)] = price
    return minutes


def read(table):
    return TimeOfUse.parse(table, default=0).week_per_kwh


SPELLINGS = [
    (
        week(0.21, (ALL, 0, 24)),
        "0.21 ¦ 0,21 € ¦ €0.21 ¦ £0.21/kWh ¦ 21p ¦ 21 p per kWh ¦ 21p a unit ¦ 21 ct/kWh ¦ .21"
        " ¦ 21 Cent pro kWh ¦ 0,21 EUR je kWh ¦ 21 centimes le kWh ¦ 21 c€/kWh ¦ 0€21 ¦ 21 Rp./kWh"
        " ¦ 210 €/MWh ¦ Arbeitspreis: 21,0 ct/kWh brutto ¦ Unit rate 21p (inc. VAT) ¦ all day 21p"
        " ¦ \ufeff0,21\u202f€ TTC ¦ 00:00-23:59 0.21 ¦ täglich 0-24 Uhr 0,21 ¦ Mo-So 0,21 ¦ 21 øre"
        " ¦ lu-di 0,21 ¦ otherwise 0.21 ¦ sonst 21ct ¦ le reste du temps : 0,21 €",
    ),
    (
        week(0.14, (ALL, 22, 30)),
        "22:00 to 06:00 0.14 ¦ 10pm-6am 14p ¦ 10 p.m. – 6 a.m.: 14p ¦ 10-6am 14p ¦ 22-6 Uhr 14 ct"
        " ¦ von 22 bis 6 Uhr 0,14 € ¦ NT 22.00 - 06.00 Uhr 0,14 ¦ zwischen 22 und 6 Uhr: 14 Cent"
        " ¦ 22h-6h 0,14 ¦ Heures creuses de 22h00 à 6h00 : 0,14 €/kWh ¦ entre 22 h et 6 h 0,14"
        " ¦ 22 h à 6 h 14 ct ¦ 2200-0600 0.14 ¦ 14p from 10pm until 6am ¦ 0.14 - 22-6"
        " ¦ 22:00-06:00 - 0.14 ¦ 22:00\t06:00\t0,14 ¦ 22:00:00;06:00:00;0,14 ¦ 22:00,06:00,0.14"
        ' ¦ Von;Bis;Preis\r\n"22:00";"06:00";"0,14"\r\n;; ¦ - Off-peak (22:00-05:59) = £0.14'
        " ¦ 22-24, 0-6 0.14 ¦ 22-24,0-6 0.14 ¦ 10pm to midnight and midnight to 6am @ 14p",
    ),
    (week(0.07, (ALL, 0.5, 4.5)), "12:30am-4:30am 7p ¦ 0h30-4h30 0,07 ¦ 12.30am to 4.30am 7p"),
    (week(0.3, (ALL, 7, 23)), "7am-11pm 30p ¦ 07:00-11pm 0.3 ¦ 7 - 23 - 0.3"),
    (week(0.3, (ALL, 19, 23)), "7-11pm 30p ¦ 7pm-11 30p"),
    (week(0.3, (ALL, 12, 14)), "noon-2pm 30p ¦ 12pm-2pm 30p ¦ 12-2pm 30p ¦ de midi à 14h 0,3"),
    (
        week(0.43, (WEEKDAYS, 16, 19)),
        "Mo-Fr 16-19 0,43 ¦ weekdays 4pm-7pm 43p ¦ Monday to Friday, 4-7pm: 43p"
        " ¦ Mo.–Fr. 16–19 Uhr 43 ct ¦ werktags 16-19 0,43 ¦ Montag bis Freitag 16:00-19:00 0,43"
        " ¦ du lundi au vendredi de 16h à 19h 0,43 € ¦ en semaine 16h-19h 0,43 ¦ lun-ven 16-19 0,43"
        " ¦ Peak 43p 4pm-7pm on weekdays ¦ 16:00-19:00, Mon-Fri, 0.43 ¦ Weekdays:\n16-19 0.43"
        " ¦ Mo, Di, Mi, Do und Fr 16-19 0,43",
    ),
    (
        week(0.2, (WEEKEND, 0, 24)),
        "weekends 20p ¦ Sat & Sun 0.2 ¦ Sa/So 0,2 ¦ Sa+So 0,2 ¦ am Wochenende 20 ct"
        " ¦ le week-end 0,20 € ¦ samedi et dimanche 0,2 ¦ weekend - 0.20 ¦ lu-ve 0\nsa-di 0,2",
    ),
    (
        week(0.2, (ALL, 22, 30), (WEEKEND, 0, 24)),
        "22-6 and weekends 0.2 ¦ Sa, So und 22-6 Uhr 20 ct ¦ Weekends\n20p\n\n22-6 20p",
    ),
    (week(0.2, ((4,), 22, 24), ((5,), 13, 24)), "Fr 22-24, Sa 13-24 0,2"),
    (week(0.2, ((0,), 0, 5)), "Sun 24:00-05:00 0.2 ¦ Mon midnight-5am 20p"),
    (week(-0.05, (ALL, 2, 4)), "2-4 -0.05 ¦ 2am-4am −5p ¦ 2-4 -£0.05 ¦ 2-4 €-0,05 ¦ 2-4: -0.05"),
    (
        week(0.28, (ALL, 6, 22)) + week(0.07, (ALL, 22, 30)),
        "Day 28p, night 7p 10pm-6am ¦ 0,28; 22-6 0,07 ¦ HT 6-22 28 ct; NT 22-6 7 ct",
    ),
]


@pytest.mark.parametrize(("wanted", "tables"), SPELLINGS, ids=[t[:20] for _, t in SPELLINGS])
def test_every_spelling_gives_the_same_week(wanted, tables):
    for table in tables.split(" ¦ "):
        np.testing.assert_allclose(read(table), wanted, err_msg=table)


@pytest.mark.parametrize(
    "line",
    [
        "cheap at night",
        "22-6",
        "weekends",
        "until 7 0.14",
        "ab 22 Uhr 0,14",
        "winter 0.3",
        "nov-mar 0.3",
        "0.3 except sunday",
        "Sa, So und Feiertage 0,2",
        "45p per day",
        "45p a day",
        "Grundpreis 12 €/Monat",
        "21p excl. VAT",
        "21p + VAT",
        "19 %",
        "sa-di 0,2",
        "WE 0,2",
        "13am-2pm 7p",
        "22-6-0.14",
        "22:00 - 0.14",
        "1,234.5",
        "Price;To;From",
        "0.1 0.2",
        "0.1 4-7, 13-16, 0.3",
    ],
)
def test_what_could_be_misread_is_refused_by_its_line(line):
    with pytest.raises(TableError) as refused:
        read(f"0.29\n\n{line}")
    assert refused.value.key == "price_table_invalid"
    assert refused.value.placeholders == {"line": "3", "text": line}


PIECES = "0 7 22 24 :30 .5 , - – h pm uhr p ct € mo di fri weekend and bis à /kWh \n # ٣ ²"


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([" ", *PIECES.split(" ")]), max_size=12).map("".join))
def test_any_text_is_read_or_refused(table):
    try:
        prices = read(table)
    except TableError as error:
        prices, line = np.zeros(1), int(error.placeholders["line"])
        assert 1 <= line <= len(table.splitlines())
    assert np.isfinite(prices).all()
