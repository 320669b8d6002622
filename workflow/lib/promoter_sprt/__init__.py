"""Gene promoters as concentration detectors."""
