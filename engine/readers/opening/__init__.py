"""First stage: from the bytes of a text file, workbook or archive to a `Grid` of cells."""
