"""How far to trust the draws: autocorrelation, ESS, R-hat and Monte Carlo error.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
Each function takes draws of shape (draw,) or (chain, draw), for one parameter, or a
Run or an array of shape (chain, draw, parameter), for one result per parameter. Given a
DataFrame, a dict, xarray's or ArviZ's objects or a list of runs, it labels the results.
"""

from .draws import Draws
from .estimators import autocorrelation, ess, mcse, rhat

__all__ = ["Draws", "autocorrelation", "ess", "mcse", "rhat"]
