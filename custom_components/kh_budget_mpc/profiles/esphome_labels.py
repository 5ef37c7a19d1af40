"""What the ESPHome bridge calls the entities that we use, in each of its languages.

The order is en, da, de, es, fi, fr, it, nl, no, pl, sk, sv, with repeats left out.
"""

# fmt: off
FLOW_CLIMATE = (
    "Zone 1 Flow Temp", "Zone 1 Fremløbstemp", "Zone 1 Vorlauftemp", "Zona 1 Temp. Flujo",
    "Vyöhyke 1 menolämpötila", "Zone 1 Temp. Départ", "Zona 1 Temp. Mandata", "Zone 1 Aanvoertemp",
    "Sone 1 Turtemp", "Strefa 1 Temp. Zasilania", "Zóna 1 - výstupná teplota",
    "Zon 1 Framledningstemp",
)
ROOM_CLIMATE = (
    "Zone 1 Room Temp", "Zone 1 Rumtemp", "Zone 1 Raumtemperatur", "Zona 1 Temp. Ambiente",
    "Vyöhyke 1 huonelämpötila", "Zone 1 Temp. Ambiante", "Zone 1 Kamertemp", "Sone 1 Romtemp",
    "Strefa 1 Temp. Pokojowa", "Zóna 1 - teplota miestnosti", "Zon 1 Rumstemp",
)
TANK_CLIMATE = (
    "DHW Climate", "Brugsvandsklima", "Trinkwarmwasser (TWW) Klima", "Clima ACS", "LKV",
    "Thermostat ECS", "ACS Termostato", "DHW Thermostaat", "DHW-klima", "Klimat CWU", "Ohrev TÚV",
    "Varmvattenklimat",
)
READBACK = (
    "Zone 1 Setpoint Value", "Zone 1 indstillet værdi", "Zone 1 Sollwert",
    "Valor de Consigna de Calef. - Refrig. Zona 1", "Vyöhyke 1 asetusarvo", "Temp cible Zone 1",
    "Z1 T. Mandata", "Zone 1 flow setpoint waarde", "Sone 1 innstilt verdi",
    "Ustawiona wartość Strefa 1", "Zóna 1 - cieľová výstupná teplota", "Zon 1 inställt värde",
)
MODE = (
    "Selected operating mode", "Valgt driftsmodus", "Betriebsmodus", "Modo operativo seleccionado",
    "Valittu toimintatila", "Mode sélectionné", "Modalità Funzionamento", "Gekozen werking mode",
    "Wybrany tryb pracy", "Zvolený režim prevádzky", "Vald driftläge",
)
FLOW_OPTION = (
    "Heat Flow Temperature", "Varme fremledning temperatur", "Heiz-Vorlauftemperatur",
    "Temperatura de Flujo de Calefacción", "Lämmityksen menolämpötila", "Temp eau départ chauffage",
    "Risc. T. Mandata Fissa", "Verwarmen Flow", "Varme fremløp temperatur",
    "Temperatura zasilania grzania", "Výstupná teplota pri kúrení", "Värme framledning temperatur",
)
STATUS = (
    "Operation Mode", "Driftsmodus", "Betriebsmodus", "Modo de Operación", "Toimintatila",
    "Mode de fonctionnement", "Modalità Funzionamento", "Status Bedrijf", "Tryb pracy",
    "Prevádzkový režim", "Driftläge",
)
DEFROST = (
    "Defrost", "Afrimning", "Abtauen", "Descongelar", "Sulatus", "Dégivrage", "Sbrinamento",
    "Status defrost", "Avrim", "Odmrażanie", "Odmrazovanie", "Avfrostning",
)
SUPPLY = (
    "Feed Temp", "Fremledning temperatur", "Vorlauftemperatur", "Temp. Alimentación",
    "Menolämpötila", "Temp départ", "T. Mandata PDC", "Aanvoer temp", "Fremløp temperatur",
    "Temperatura zasilania", "Výstupná teplota", "Framledning temperatur",
)
RETURN = (
    "Return Temp", "Retur temperatur", "Rücklauftemperatur", "Temp. Retorno", "Paluulämpötila",
    "Temp retour", "T. Ritorno Liq. Refr.", "Retour temp", "Temperatura powrotu", "Vratná teplota",
)
FLOW_RATE = (
    "Flow Rate", "Flow", "Durchflussrate", "Caudal", "Virtausnopeus", "Débit", "Portata",
    "Flow waarde", "Flytrate", "Przepływ", "Prietok vody", "Flöde",
)
HEAT = (
    "Estimated Output Power", "Beregnet effekt", "Geschätzte Leistung",
    "Potencia de Salida Estimada", "Laskettu lähtöteho", "Puissance de sortie estimée",
    "Stima En. Prod.", "Geschatte afgegeven vermogen", "Szacowana moc wyjściowa",
    "Odhadovaný výstupný výkon", "Beräknad effekt",
)
OUTDOOR = (
    "Outside Temp", "Udetemperatur", "Außentemperatur", "Temp. Exterior", "Ulkolämpötila",
    "Temp Ext", "T. Esterna", "Buiten temp", "Utetemperatur", "Temperatura zewnętrzna",
    "Vonkajšia teplota",
)
POWER_SWITCH = (
    "Heatpump", "Varmepumpe", "Wärmepumpe", "Bomba de calor", "Lämpöpumppu", "Pompe à chaleur",
    "Ecodan", "Warmtepomp", "Tryb grzania", "Tepelné čerpadlo", "Värmepump",
    "Set warmtepomp Aan/uit",
)
BOOSTER = (
    "Booster Heater", "Booster varme", "Zusatzheizung", "Calentador Auxiliar", "Tehostinlämmitin",
    "Statut réchauffeur élec", "Riscaldatore Booster", "Status booster heater",
    "Grzałka wspomagająca", "Pomocný elektrický ohrievač", "Booster värmare",
)
HOT_WATER_PROHIBITED = (
    "DHW Prohibit", "Brugsvand forbudt", "TWW Sperre", "Prohibir ACS", "LKV esto", "ECS interdit",
    "ACS Proibita", "Status SWW verboden", "DHW forbudt", "Zakaz CWU", "Ohrev TÚV zakázaný",
    "Varmvatten förbjudet",
)
ZONE_2_PROHIBITED = (
    "Zone 2 Prohibit Heating", "Zone 2 opvarmning forbudt", "Zone 2 Heizung gesperrt",
    "Prohibir Calefacción Zona 2", "Vyöhyke 2 lämmityksen esto", "Zone 2 Chauffage Interdit",
    "Z2 Risc. Proibito", "Status zone 2 verboden verwarmen", "Sone 2 oppvarming forbudt",
    "Zakaz ogrzewania Strefa 2", "Zóna 2 - kúrenie zakázané", "Zon 2 uppvärmning förbjudet",
)
AUTO_ADAPTIVE = (
    "Auto-Adaptive: Control", "Auto-Adaptiv: Styring", "Auto-Adaptiv: Steuerung",
    "Autoadaptativo: Control", "Mukautuva ohjaus", "Auto-Adaptatif: Commande",
    "Autoadattivo: Controllo", "Auto-Adaptief: Regeling", "Autoadaptiv: Kontroll",
    "Autoadaptacja: Sterowanie", "Auto-adaptívne riadenie", "Autoadaptiv: Styrning",
)
SHORT_CYCLE_PREVENTION = (
    "Short-Cycle: Predictive Prevention", "Kort cyklus: Forebyggende Beskyttelse",
    "Kurzzyklus: Vorausschauende Verhinderung", "Ciclo corto: Prevención Predictiva",
    "Lyhytsykli: Ennakoiva esto", "Court-circuit: Prévention Prédictive",
    "Ciclo breve: Prevenzione Predittiva", "Kortcyclus: Pendeldetectie",
    "Kort syklus: Forebyggende Beskyttelse", "Krótki cykl: Prewencja Predykcyjna",
    "Prediktívna prevencia krátkeho cyklu", "Kort cykel: Förebyggande Skydd",
)
SHORT_CYCLE_LOCKOUT = (
    "Short-Cycle: Lockout Duration (min)", "Kort cyklus: Låstid (min)",
    "Kurzzyklus: Sperrdauer (min)", "Ciclo corto: Duración del bloqueo (min)",
    "Lyhytsykli: Lukitusaika (min)", "Court-circuit: Durée du verrouillage (min)",
    "Ciclo breve: Durata blocco (min)", "Kortcyclus: Blokkeertijd (min)",
    "Kort syklus: Lås varighet (min)", "Krótki cykl: Czas blokady (min)", "Dĺžka blokovania (min)",
    "Kort cykel: Låstid (min)",
)
# fmt: on
