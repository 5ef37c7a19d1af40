"""Training data from before we ran: past states, replayed through the live reader."""

from .seeding import async_past_records

__all__ = ["async_past_records"]
