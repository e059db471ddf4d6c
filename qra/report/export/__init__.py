"""Files for other programs: GIS, Word, Excel and Open-PSA."""
