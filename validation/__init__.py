"""The scripts that make the package's fitted numbers and the docs' tables. Run them from the project's root."""
