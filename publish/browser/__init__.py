"""Running a cell in the page.

``page/``, ``worker/`` and ``kernel/`` run in the reader's browser. The modules beside
this one run in the build, which fetches, bundles and ships those three.
"""
