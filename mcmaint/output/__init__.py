"""Writers that turn a Result into terminal tables, files and pictures."""
