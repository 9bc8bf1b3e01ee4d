"""What Canvas and Moodle write, and what they need to read.

The layouts follow these files of moodle/moodle and instructure/canvas-lms:

- Moodle's zips: mod/assign/feedback/file/importziplib.php, mod/assign/classes/downloader.php
- Moodle's grades: mod/assign/gradingtable.php, mod/assign/feedback/offline/,
  grade/import/csv/classes/load_data.php
- Canvas's zips: lib/content_zipper.rb, app/models/abstract_assignment.rb
- Canvas's grades: lib/gradebook_exporter.rb, lib/gradebook_importer.rb
"""
