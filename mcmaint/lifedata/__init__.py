"""From failure records to a fitted life distribution."""
