"""From the words that people type, on the command line or in a URL, to mixtures and states."""
