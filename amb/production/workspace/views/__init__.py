"""What is read from stored vintages for people: bands, one series in full, the workbook."""
