name: and NEST
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE, BARRIER, SEM, TAS, FLAG, COUNT, NEST]
explore: off
