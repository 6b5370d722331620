"""The local page, and the answers that spreadsheets and other programs ask the same server for."""
