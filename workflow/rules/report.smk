# The report stage.
