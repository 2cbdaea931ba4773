"""One reader for each format. A reader only fills a draft with raw rows."""
