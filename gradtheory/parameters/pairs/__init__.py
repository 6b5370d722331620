"""One file for each source of a pair's parameters. `defaults` orders them."""
