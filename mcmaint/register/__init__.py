"""An asset register: a spreadsheet that stands for a model, or for its components."""
