"""The schema: one file for each section of the config, and the types that they share."""
