"""From each pool's value to a positive, negative or unclear call."""
