name: SL
digests: [SL]
explore: off
