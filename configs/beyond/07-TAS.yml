name: and TAS
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE, BARRIER, SEM, TAS]
explore: off
