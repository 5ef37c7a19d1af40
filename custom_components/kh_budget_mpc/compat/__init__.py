"""Keeps programs written against an earlier release working. The product uses none of it."""
