name: and SLICE
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE]
explore: off
