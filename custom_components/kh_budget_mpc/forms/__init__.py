"""The forms of set-up, one file per step, and the flows that share them."""
