from ptcc_lib._warnings import ConvergenceWarning, DataWarning
