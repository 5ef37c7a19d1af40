"""`python -m simulation_harness` is `kh-budget-mpc`."""

import sys

from .cli import main

sys.exit(main())
