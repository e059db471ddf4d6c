"""The preliminary risk analysis (APR) of a French hazard study."""
