name: R
digests: [R]
explore: off
