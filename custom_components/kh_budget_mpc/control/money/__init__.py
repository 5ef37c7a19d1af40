"""What the heating costs, and what it would have cost under another control.

Nothing here steers the heat pump. `accountant.Accountant` is the way in.
"""
