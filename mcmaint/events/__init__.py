"""Any plant: a model is laid out as flat records, and one compiled loop runs its histories."""
