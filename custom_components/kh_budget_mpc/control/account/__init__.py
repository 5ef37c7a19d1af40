"""The Kelvin-hour account: what is booked, what is excused, and how far the bounds give way."""
