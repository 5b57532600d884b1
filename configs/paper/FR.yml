name: FR
digests: [FR]
explore: off
