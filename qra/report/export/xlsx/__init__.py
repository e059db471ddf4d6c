"""The workbook, tables.xlsx."""
