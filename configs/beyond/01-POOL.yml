name: and POOL
digests: [L, TF, TID, J, FR, SL, R, POOL]
explore: off
