"""One instance on several cores, or on a cluster. A coordinator exchanges messages with each worker."""
