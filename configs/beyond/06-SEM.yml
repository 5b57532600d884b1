name: and SEM
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE, BARRIER, SEM]
explore: off
