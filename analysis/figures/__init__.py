"""Which charts a report has, and how they are drawn on the page and for a paper."""
