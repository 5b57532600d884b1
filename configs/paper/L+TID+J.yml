name: L+TID+J
digests: [L, TID, J]
explore: off
