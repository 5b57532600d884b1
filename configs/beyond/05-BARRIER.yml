name: and BARRIER
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE, BARRIER]
explore: off
