"""`ovend report`: from a run log to its figures, text and picture."""
