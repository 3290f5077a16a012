"""The wild bootstrap of the ANOVA-type statistic.

    T_N / tr(TΣ)  against  T* / tr(TΣ*)

T* is that of `wild`, and Σ* is estimated from the products D_ik U_ik of multipliers and scores.
"""

from rankmanova.methods.wild import Wild


class StudentizedWild(Wild):
    studentized = True
    liberal_below = 15


METHOD = StudentizedWild()
