"""Making a promoter behave like the SPRT: matching, searches, and what is built on them."""
