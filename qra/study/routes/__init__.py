"""Loading a study's routes, with their traffic and cargoes."""
