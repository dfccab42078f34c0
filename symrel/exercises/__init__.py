"""Exercise files, variants, marking, misconceptions and the answer form."""
