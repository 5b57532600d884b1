name: and ONCE
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET, ONCE]
explore: off
