# The robot stage.
