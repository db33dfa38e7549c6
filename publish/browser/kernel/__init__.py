"""The Python that runs inside the page's worker, between the page and the cells."""
