"""Plans the lever's positions themselves, where it moves in coarse steps or only seldom."""
