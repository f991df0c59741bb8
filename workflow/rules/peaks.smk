# The peaks stage.
