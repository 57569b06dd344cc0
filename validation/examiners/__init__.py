"""One examiner for each kind of draws: numbers, vectors and chains. It says what to tally and what to check."""
