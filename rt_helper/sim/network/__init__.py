"""Ovens built as a network of masses, with physics that the controller's model lacks."""
