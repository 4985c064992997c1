"""What a user asks for: each study turns a model or data into a Result."""
