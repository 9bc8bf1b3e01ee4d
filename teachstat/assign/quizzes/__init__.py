"""Pools of variants that an LMS draws from and marks by itself.

Moodle XML follows question/format/xml/format.php and question/type/multianswer/questiontype.php in
moodle/moodle. QTI follows gems/plugins/qti_exporter/lib/qti/ and lib/cc/qti/ in
instructure/canvas-lms. Pictures are packed as text2qti packs them, and pools are drawn as in the
Canvas template of R's exams.
"""
