"""Markdown with LaTeX to the terminal, HTML, PDF, DOCX, LaTeX and notebooks."""
