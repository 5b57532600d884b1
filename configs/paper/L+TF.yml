name: L+TF
digests: [L, TF]
explore: off
