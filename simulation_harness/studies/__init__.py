"""The experiments of the paper, over many seeds."""
