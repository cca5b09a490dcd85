"""The chance that variables are extreme together.

Read ``_sample`` (margins), ``_model`` (dependence), ``_chances`` (pairs) and ``_sets`` first. Each
module opens with its formula, and all use these words in one sense:

score   A value on the standard Laplace scale.
level   The value that a variable must pass, or its score. A caller gives it as a quantile.
share   The fraction of the rows, such as days, that pass a level: P(Y > level).
event   A cluster of exceedances, found by runs declustering.
window  ``within + 1`` consecutive rows.
replay  A simulation from the model, with an observed row of residuals.
hold    To be asymptotically dependent: χ(u) tends to a positive number.
fade    To be asymptotically independent: χ(u) tends to zero.
depth   The fraction of the usual 3√n extreme rows that a fit uses.
limit   An end of a confidence interval.
"""

from ptcc_lib.risk._fit import joint_risk
from ptcc_lib.risk._result import JointRisk

__all__ = ["JointRisk", "joint_risk"]
