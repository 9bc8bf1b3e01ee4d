"""The built-in kinds of question. Importing a module registers its kinds.

An assignment draws a late student's problems with the installed release. So when you reword a
kind, keep these as they are:

- its name, its topic and the words that name its options, which are the recorded answers;
- its calls of the random generator, and their order;
- the key words of the feedback on each mistake, which ``partial_credit`` in a spec may quote for a
  new class. Within one class, the key matches the new wording to the old.
"""

from importlib import import_module

# In the order of the course, which is the order in which the kinds are listed.
for _module in (
    "basics",
    "model_terms",
    "assumptions",
    "normality",
    "variances",
    "transformations",
    "transformation_plots",
    "root_finding",
    "comparisons",
    "counts",
    "independence",
    "diagnostic_plots",
    "designs",
    "t_tests",
    "reporting",
    "estimates",
    "written_answers",
    "own_questions",
):
    import_module(f"{__name__}.{_module}")
