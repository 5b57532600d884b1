name: L+TID
digests: [L, TID]
explore: off
