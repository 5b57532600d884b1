name: none
digests: []
explore: off
