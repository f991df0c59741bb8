"""The sequencing half of the workflow. Its files and config keys are public; its names are not."""
