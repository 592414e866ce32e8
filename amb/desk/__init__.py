"""The desk: a workspace's release in the browser, served on this machine alone.

It is a thin layer over the methods of `amb.Workspace`. `guard.py` decides who may ask, `pages.py`
answers what changes nothing, and `actions.py` the rest.
"""

__all__: list[str] = []
