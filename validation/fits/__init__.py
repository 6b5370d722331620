"""The scripts that make gradtheory/parameters/data/."""
