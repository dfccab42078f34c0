"""Sheets, rosters, submissions, gradebooks and course-platform formats."""
