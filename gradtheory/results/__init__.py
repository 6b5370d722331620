"""What a mixture returns, and how it prints."""
