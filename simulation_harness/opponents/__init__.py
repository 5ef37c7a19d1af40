"""The controllers that ours is measured against."""
