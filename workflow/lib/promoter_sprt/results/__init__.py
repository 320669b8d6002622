"""Tables, shards, the summary, verification and the race."""
