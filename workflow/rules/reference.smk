# The reference stage.
