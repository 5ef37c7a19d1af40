"""The mathematics: no Home Assistant, no clock, no I/O.

Times are UTC epoch seconds, temperatures °C, powers kW. A missing value is NaN, never zero.
`supervisor.Supervisor` is the minute loop; `controller.Controller` is the quarter-hour loop in it.
"""
