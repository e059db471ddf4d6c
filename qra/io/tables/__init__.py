"""Reading tables from CSV, TSV and XLSX files."""
