"""Files, encodings, tables, XML, numbers and dates, as people write them."""
