"""Predictors. Add one as a module that meets `base.Model`, and name it in `registry`."""
