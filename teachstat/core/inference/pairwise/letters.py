"""The compact letter display: groups share a letter exactly when they do not differ."""

import string
from itertools import chain, count

import numpy as np

from teachstat.core.arrays import Bools, Floats, Ints


def compact_letters(differs: Bools, means: Floats) -> list[str]:
    """Each group's letters, from the square table of which pairs differ significantly.

    The group with the largest mean gets "a". Accented letters follow z and Z, so that a letter is
    always one character.

    >>> differs = np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]], dtype=bool)
    >>> compact_letters(differs, np.array([3.0, 2.0, 1.0]))
    ['a', 'ab', 'b']
    """
    order = np.argsort(-means, kind="stable")
    subsets, shared = _homogeneous_subsets(~differs[np.ix_(order, order)])

    accented = filter(str.isalpha, map(chr, count(ord("à"))))
    alphabet, letters = chain(string.ascii_letters, accented), [""] * len(order)
    for members in sorted(subsets, key=list):
        pairs = np.ix_(members, members)
        if shared[pairs].min() > 1:  # redundant: every pair in it is also in another subset
            shared[pairs] -= 1
            continue
        letter = next(alphabet)
        for group in order[members]:
            letters[group] += letter
    return letters


def _homogeneous_subsets(similar: Bools) -> tuple[list[Ints], Ints]:
    """Sets of groups with no significant difference, and how many sets contain each pair.

    With unequal sizes, two close means may differ significantly while two distant means do not. So
    the sets need not be runs of sorted means. Each set starts from a similar pair that is in no
    set yet, and adds every group that is similar to all its members.
    """
    shared: Ints = np.zeros(similar.shape, dtype=int)
    subsets: list[Ints] = []
    for i in range(len(similar)):
        uncovered = similar[i] & (shared[i] == 0)
        while uncovered.any():
            members = similar[i] & similar[np.flatnonzero(uncovered)[-1]]
            # Prefer the groups that do not yet share a set with group i.
            preferred = np.flatnonzero(members & uncovered)
            for j in chain(preferred, np.flatnonzero(members & ~uncovered)):
                if members[j]:
                    members &= similar[j]
            subsets.append(np.flatnonzero(members))
            shared[np.ix_(members, members)] += 1
            uncovered = similar[i] & (shared[i] == 0)
    return subsets, shared
