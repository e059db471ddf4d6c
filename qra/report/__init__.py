"""Results as tables, maps, figures and a report."""
