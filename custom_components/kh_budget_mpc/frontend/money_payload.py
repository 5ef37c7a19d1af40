"""The books as the money card reads them. `www/types.d.ts` has the same shapes."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from ..comfort.budget_units import ALPHA_PRESETS_KH
from ..control.money.accountant import Statement
from ..control.money.choices import COOLER, COOLER_K, PRESENT, Choices
from ..control.money.tallies import Comparison, Period
from ..control.units import STEPS_PER_DAY
from ..runtime.snapshot import rounded

_SENT_DAYS = 31


def money(books: Statement, *, priced: bool) -> dict[str, Any]:
    """The last seven days together, and each day and month up to today, oldest first."""
    today = date.fromisoformat(books.today)
    days = [str(today - timedelta(days=back)) for back in reversed(range(_SENT_DAYS))]
    month = 12 * today.year + today.month - 1
    months = [f"{m // 12}-{m % 12 + 1:02}" for m in range(month - 24, month + 1)]
    week = [day for day in days[-7:] if day in books.days]

    def run(keys: list[str], periods: Mapping[str, Period]) -> list[dict[str, Any]]:
        """From the first that is in the books; a gap after that stays a gap in the chart."""
        first = next((index for index, key in enumerate(keys) if key in periods), len(keys))
        return [_period(key, key, periods.get(key, Period()), priced) for key in keys[first:]]

    return {
        "priced": priced,
        "watched_days": books.watched_days,
        "assumed_until": books.assumed_until,
        "week": _period("week", days[-7], sum((books.days[day] for day in week), Period()), priced),
        "days": run(days, books.days),
        "months": run(months, books.months),
    }


def _period(key: str, first_day: str, period: Period, priced: bool) -> dict[str, Any]:
    use = period.use
    figures = ("cost", "electricity_kwh", "hot_water_cost", "hot_water_kwh", "cop", "price_per_kwh")
    return {name: rounded(getattr(use, name), 4) for name in figures} | {
        "key": key,
        "first_day": first_day,
        "estimated": use.estimated,
        "saved": _comparison(period.saved, priced),
        "would_save": _comparison(period.would_save, priced),
    }


def _comparison(comparison: Comparison, priced: bool) -> dict[str, Any] | None:
    if not comparison.hours:
        return None
    saving = comparison.saving(in_money=priced)
    amounts = ("amount", "doubt", "cooler_house", "better_timing")
    return {name: rounded(getattr(saving, name), 4) for name in amounts} | {
        "hours": comparison.hours,
        **{
            side: {
                name: rounded(getattr(comparison, f"{prefix}_{name}"), 4)
                for name in ("cost", "kwh", "kh", "mean_c")
            }
            for side, prefix in (("ours", "our"), ("former", "former"))
        },
    }


def choices(priced: Choices) -> dict[str, Any]:
    """The presets in order, a budget of the household's own among them, then the cooler bound."""
    budgets = dict(ALPHA_PRESETS_KH)
    if all(abs(alpha_kh - priced.alpha_kh) > 1e-9 for alpha_kh in budgets.values()):
        budgets[PRESENT] = priced.alpha_kh
    rows = [*sorted(budgets.items(), key=lambda item: item[1]), (COOLER, priced.alpha_kh)]
    return {
        "days": priced.days,
        "options": [
            {
                "key": key,
                "present": key != COOLER and abs(alpha_kh - priced.alpha_kh) <= 1e-9,
                "kh_per_day": round(alpha_kh * STEPS_PER_DAY, 3),
                "cooler_k": COOLER_K if key == COOLER else 0.0,
                "cost": rounded(priced.by_name[key].cost, 4),
                "electricity_kwh": rounded(priced.by_name[key].electricity_kwh, 4),
            }
            for key, alpha_kh in rows
        ],
    }
