"""Alerts: what is worth telling somebody who is not at the oven, and getting it to them."""
