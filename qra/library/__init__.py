"""The substances, cargoes, accident rates and defaults that ship in `data/`."""
