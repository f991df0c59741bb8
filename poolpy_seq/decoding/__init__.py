"""From the pools' fragments to events, each with the samples that explain it."""
