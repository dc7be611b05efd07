"""What plain strings mean: one table of rules, for lint to report and for refine to apply."""
