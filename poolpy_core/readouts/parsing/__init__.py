"""From a readout file, as people and instruments save it, to a value for each pool."""
