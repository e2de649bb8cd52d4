"""A bedside hub that measures how care-home residents walk.

Programs use `stridehub.api`. Every other module in this package is internal. What stays stable
between releases is listed in docs/architecture.md.
"""
