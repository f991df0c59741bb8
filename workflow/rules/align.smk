# The align stage.
