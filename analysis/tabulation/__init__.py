"""The tables that every report has, and their forms as text, CSV and LaTeX."""
