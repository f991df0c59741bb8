"""From the pools' calls to positive samples, their probabilities and retests."""
