"""Fits of the model, each in a child process."""
