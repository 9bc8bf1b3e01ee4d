"""What the files of an assignment share: format versions, CSV, zips and encryption."""
