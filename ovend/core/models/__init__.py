"""What is known of the oven, and how runs add to it."""
