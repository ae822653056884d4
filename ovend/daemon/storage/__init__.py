"""What the state folder keeps over a restart."""
