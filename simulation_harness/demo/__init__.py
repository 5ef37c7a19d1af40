"""The newest Home Assistant on loopback, heating the simulated Ecodan house in real time.

`past` first lives some days on an accelerated clock. Then a whole Home Assistant starts on
the same config folder, and `component` keeps the house going inside it.
"""
