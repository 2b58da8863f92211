"""What papers print beyond the summary: classes, time brackets, scores, scatter plots, tests over seeds."""
