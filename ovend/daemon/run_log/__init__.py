"""Writing the run logs, off the control thread."""
