"""The helper, the panel's pins, and switching every output off."""
