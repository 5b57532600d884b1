name: and FLAG
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE, BARRIER, SEM, TAS, FLAG]
explore: off
