"""The `poolpy` command and the browser app. Its flags are public; its Python names are not."""
