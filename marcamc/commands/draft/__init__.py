"""`draft`: write a first crosswalk for a table, a workbook or a folder of tables."""
