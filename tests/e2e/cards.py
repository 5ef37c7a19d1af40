"""Reading the cards as a person does: by their words, and curves against their axes."""

import re

import numpy as np

BUDGET, PLAN = "kh-budget-card", "kh-plan-card"
MONEY, CONTROLS = "kh-money-card", "kh-controls-card"

_CURVE = """(series) => ({
  path: [...series.querySelectorAll("path")].at(-1).getAttribute("d"),
  ticks: [...series.closest("svg").querySelectorAll(".left .tick")].map(
    (tick) => [Number(tick.getAttribute("y")), Number(tick.textContent)]),
})"""


def plotted(card, key):
    """A series' values, read from its pixels and the labels of the left axis."""
    curve = card.locator(f"svg [data-series={key}]").evaluate(_CURVE)
    pixels = []
    for run in curve["path"].split("M"):
        heights = [float(y) for y in re.findall(r",([-\d.]+)", run)]
        # An area returns along its other edge.
        pixels += heights[: len(heights) // 2] if run.endswith("Z") else heights
    return np.polyval(np.polyfit(*zip(*curve["ticks"], strict=True), 1), pixels)


def figure(card, key):
    return card.locator(f"[data-figure={key}] b")


def call(page, **message):
    """One websocket command, as the signed-in user."""
    page.wait_for_function("document.querySelector('home-assistant')?.hass?.config")
    return page.evaluate("(m) => document.querySelector('home-assistant').hass.callWS(m)", message)
