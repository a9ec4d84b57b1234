"""From bytes to cells and back: text files, workbooks, Parquet and archives."""
