"""From a plan to dates: the work that is due, its levelling, the workload and the budget."""
