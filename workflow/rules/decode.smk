# The decode stage.
