"""One module per command: each turns a model or data into a Result."""
