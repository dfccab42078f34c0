"""Rules for sums. They match the ratio of consecutive terms, however the term is written."""
