"""The scripts that make the docs' tables and figures."""
