name: TF
digests: [TF]
explore: off
