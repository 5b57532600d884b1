name: and COUNT
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE, BARRIER, SEM, TAS, FLAG, COUNT]
explore: off
