"""The test cases that have a twin."""

from . import one_zone, two_zone

CASES = {case.name: case for case in (one_zone.CASE, two_zone.CASE)}
