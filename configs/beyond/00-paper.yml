name: the paper's seven
digests: [L, TF, TID, J, FR, SL, R]
explore: off
