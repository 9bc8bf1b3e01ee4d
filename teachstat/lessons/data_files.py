"""The course's data sets as CSV files, for the lessons' R code."""

from pathlib import Path

from teachstat.data import datasets
from teachstat.data.saving import save

FOLDER = "data"


def csv_files() -> dict[str, str]:
    """The text of a CSV file for each data set of ``ts.datasets``, by the file's name."""
    return {
        f"{name}.csv": getattr(datasets, name)().to_csv(index=False, lineterminator="\n")
        for name in datasets.__all__
    }


def save_data(folder: str | Path = FOLDER) -> None:
    """Save every data set of ``ts.datasets`` as a CSV file, for use in R or another program.

    Use it before you run the R code at the end of a lesson.

    Parameters
    ----------
    folder : str or path, default "data"
        Where to put the files. A file that is already there is left unchanged.

    See Also
    --------
    teachstat.datasets : The same data as DataFrames, with their sources.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.lessons.save_data()  # doctest: +SKIP

    Then make that folder R's working directory, and run ``read.csv("crabs.csv")``.
    """
    folder = Path(folder).expanduser()
    for name, text in csv_files().items():
        if not (folder / name).exists():
            save(folder / name, text)
    print(f'The data files are in {folder}. In R, run setwd("{folder.resolve().as_posix()}").')
