"""The course's predictions and exercises, which check and save a student's answers.

A lesson's first cell calls `start`, and its later cells call the methods of the `Lesson`.
"""

from teachstat.lessons.data_files import save_data
from teachstat.lessons.lesson import Lesson, start

__all__ = ["Lesson", "save_data", "start"]
