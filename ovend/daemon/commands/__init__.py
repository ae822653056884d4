"""A command's way from an interface to the oven, and its reply's way back."""
