name: and TICKET
digests: [L, TF, TID, J, FR, SL, R, POOL, SLICE, TICKET]
explore: off
