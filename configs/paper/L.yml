name: L
digests: [L]
explore: off
